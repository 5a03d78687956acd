# yaml-language-server: $schema=../recipe.schema.json
# This recipe opens the roster in Gnumeric and exports it as CSV. Change the program, the window
# titles and the keys to those of your own application, then try it: limobot recipe run recipes/roster.yaml
# ${export} is a new, private file that is removed afterwards.

steps:
  - launch: gnumeric --no-splash roster.xlsx
  - wait: {window: roster.xlsx}
  - press: [alt+d, end, right, c]   # Data, Export Data, Export as CSV File
  - wait: {window: Export the current}
  - press: ctrl+a
  - type: "${export}"
  - press: enter
  - read: "${export}"
