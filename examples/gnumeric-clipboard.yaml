# Copies the roster out of Gnumeric, for a program that has no export.

steps:
  - launch: gnumeric --no-splash roster.xlsx
  - wait: {window: roster.xlsx}
  - press: [ctrl+home, ctrl+shift+end]   # select the table
  - clipboard: ctrl+c
  - close:
