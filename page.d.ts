// What the untyped scripts in assets/ offer to typed ones. Declare more of it as it is needed.

interface Lvdash {
  /** By the name in a button's data-command. */
  commands: Record<string, (argument: string) => unknown>;
  /** Asks the server to perform a named action. */
  act(name: string, value?: unknown): void;
  /** Shows a message until it is dismissed. */
  note(text: string): void;
}

interface Window {
  lvdash: Lvdash;
}
