title: 10. Hare and lynx, wolves and moose
steps:
  - title: By hand
    preset: hare-lynx
    data: hare-lynx
    scenario: {parameters: {alpha: 0.8, beta: 0.025, gamma: 0.9, delta: 0.028}, initial: [30, 4], t_end: 20}
    text: >
      The points are thousands of pelts bought by the Hudson's Bay Company. The misfit adds up the squared
      distances from the points to the curves.
    ask: The model cycles too fast. Drag α until the peaks line up.
    goal: misfit < 2500
    then: {parameters: {alpha: 0.52}}
    explain: The misfit fell from {before_misfit} to {misfit}. The Data view shows it as you drag.
  - title: By computer
    preset: hare-lynx
    data: hare-lynx
    scenario: {parameters: {alpha: 0.52, beta: 0.025, gamma: 0.9, delta: 0.028}, initial: [30, 4], t_end: 20}
    ask: Open the Data view, press Fit, move the sliders to the fit, and come back to check.
    goal: misfit < 600
    then: {parameters: {alpha: 0.4812, beta: 0.02483, gamma: 0.926, delta: 0.02753}, initial: [34.91, 3.862]}
    explain: >
      Six numbers explain {100 explained_1}% of the variation in hares and {100 explained_2}% in lynx. That does not
      prove the mechanism: there are only two cycles here, and hares also cycle with their food.
  - title: Isle Royale
    preset: wolves-moose
    data: isle-royale
    scenario: {initial: [538, 20], t_end: 60}
    view: {log: true}
    text: Moose and wolves have been counted on this island in Lake Superior since 1959.
    ask: How much of the variation in the wolves will the best least-squares fit explain?
    then: {parameters: {alpha: 8.13, beta: 0.39135, gamma: 0.009383, delta: 9.224e-6}, initial: [640, 20.885]}
    choices:
      - {text: Nearly all., when: explained_2 > 0.8}
      - {text: About half., when: explained_2 > 0.3 and explained_2 < 0.8}
      - {text: Almost none., when: explained_2 < 0.3}
    explain: >
      {100 explained_2}%, and that takes moose with an absurd growth rate of {alpha} a year. Squared error hardly
      notices twenty wolves beside a thousand moose. But no choice of error rescues the model: a virus, a bitter
      winter and inbreeding drove these numbers, and none of them is in it.
