// The component of lvdash/ui/store.py. Dash keeps its value, so there is nothing to show or do.
Object.assign(window, { lvdash_components: { Store: () => null } });
