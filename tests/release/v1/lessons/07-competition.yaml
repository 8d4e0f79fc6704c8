title: 7. Competition and mutualism
steps:
  - title: Gause's test tubes
    preset: gause
    scenario: {initial: [0, 5]}
    text: >
      In the 1930s Georgii Gause grew two kinds of Paramecium on the same food. Alone, P. caudatum thrives, as
      here. The values are illustrative.
    ask: Now we add two P. aurelia, a slightly better feeder. What happens in the end?
    then: {initial: [2, 5]}
    choices:
      - {text: They share the tube., when: mean_1 > 0 and mean_2 > 0}
      - {text: P. caudatum keeps it. It had the head start., when: mean_1 ~ 0}
      - {text: P. aurelia takes it all., when: mean_2 ~ 0}
    explain: >
      P. aurelia ends at {mean_1} and its rival at none. Gause's principle: two species that live on just the same
      thing cannot coexist, however small the difference.
  - title: Room for both
    preset: first-wins
    text: a₂₁ says how much one of species 1 crowds species 2, compared with one of its own kind.
    ask: Make the two coexist by changing a₂₁. Watch the nullclines.
    goal: fate is equilibrium and mean_1 > 1 and mean_2 > 1
    then: {parameters: {a21: 0.4}}
    explain: >
      They settle at {mean_1} and {mean_2}. Each must be able to invade when the other is at its capacity, which needs
      a₂₁ < K₂/K₁ = {K2/K1} and a₁₂ < K₁/K₂ = {K1/K2}: each limits itself more than it limits its rival.
  - title: The start decides
    preset: founder-control
    scenario: {more_initial: [], initial: [20, 8]}
    text: Here each harms its rival more than it harms itself, and species 1 wins.
    ask: Without touching the rates, make species 2 win.
    goal: mean_1 ~ 0 and mean_2 > 1 and start_1 > 0 and a12 ~ before_a12 and a21 ~ before_a21 and K1 ~ before_K1 and K2 ~ before_K2
    then: {initial: [8, 30]}
    explain: The point of coexistence is a saddle. Its separatrix divides the starts; Analyse ▸ Geometry shades the two sides.
  - title: Too much of a good thing
    preset: mutual-help
    text: Mutualists make room for each other, and both settle above their own capacities.
    ask: We raise both benefits to 1.1. What does the model predict?
    then: {parameters: {a12: 1.1, a21: 1.1}}
    choices:
      - {text: They settle higher still., when: fate is equilibrium}
      - {text: They cycle., when: fate is limit cycle}
      - {text: They reach infinity in a finite time., when: fate is unbounded and stop < 15}
    explain: >
      The run blows up at t = {stop}. Once a₁₂a₂₁ passes 1, help outruns crowding. Real benefits must level off:
      the model is telling us where it stops being true.
