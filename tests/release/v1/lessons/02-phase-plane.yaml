title: 2. Reading a phase plane
steps:
  - title: Nullclines
    preset: unit-rates
    scenario: {initial: [3, 0.5], more_initial: [], species: [Prey, Predators]}
    text: >
      A point of the phase plane is one pair of populations. On a species' nullcline that species is neither
      rising nor falling. The vector field shows both nullclines; the axes belong to them too.
    ask: Set a start at which the prey are momentarily steady while the predators increase.
    goal: abs(rate_1) < 0.02 start_1 and rate_2 > 0.05
    then: {initial: [3, 1]}
    explain: >
      The prey's nullcline is the horizontal line y = α/β = {alpha/beta}. An orbit crosses it moving straight up
      or down, so that is where the prey peak and bottom out.
  - title: Four regions
    preset: unit-rates
    scenario: {initial: [3, 0.5], more_initial: []}
    text: The nullclines cut the plane into four regions, each with its own pair of signs.
    ask: Suppose we start with few prey (0.4) and many predators (2.5). What happens first?
    then: {initial: [0.4, 2.5]}
    choices:
      - {text: Both fall., when: rate_1 < 0 and rate_2 < 0}
      - {text: Prey fall and predators rise., when: rate_1 < 0 and rate_2 > 0}
      - {text: Prey rise and predators fall., when: rate_1 > 0 and rate_2 < 0}
    explain: >
      Above y = {rest_2} prey are eaten faster than they breed; left of x = {rest_1} predators starve. Following
      the signs from region to region takes every orbit anticlockwise.
  - title: Why predators lag
    preset: small-orbit
    scenario: {initial: [1.05, 1], t_end: 14}
    text: Each predator breeds fastest when prey peak, and predators go on rising until the prey are back at their average.
    ask: Hover over the time series. By what fraction of a period do the predators' peaks follow the prey's?
    number: lag / period
    within: 0.15
    explain: >
      The lag is {lag} and the period {period}. For a tiny orbit it is exactly a quarter; for wide orbits the share
      is smaller.
  - title: Do hares eat lynx?
    preset: hare-lynx
    text: >
      In 1973 Michael Gilpin noticed that some of the old fur records circle the phase plane the wrong way, with
      lynx peaking before hares, and asked whether hares eat lynx.
    ask: Could other rates do that? Predict what happens if lynx live twice as long and gain twice as much from each hare.
    then: {parameters: {gamma: 0.463, delta: 0.055}}
    choices:
      - {text: Lynx still peak shortly after hares., when: lag < period / 2}
      - {text: Lynx now peak shortly before hares., when: lag > period / 2}
    explain: >
      The lag is {lag} years out of {period}. No positive rates can reverse the four regions. A reversed loop
      must therefore come from something that the model lacks, or from the records: pelts count trappers' effort
      too, and the hare and lynx series came from different regions.
