title: Who gains from richer grass?
steps:
  - title: Faster prey
    preset: baboons-cheetahs
    text: The baboons average 4 and the cheetahs 2.75.
    ask: We double the baboons' growth rate. Who becomes more numerous, on average?
    then: {parameters: {alpha: 2.2}}
    choices:
      - {text: The baboons., when: mean_1 > 1.05 before_mean_1}
      - {text: The cheetahs., when: mean_2 > 1.05 before_mean_2}
    explain: The baboons still average {mean_1}, and the cheetahs now {mean_2}.
