# Copies the roster out of LibreOffice Calc. The robot closes Calc afterwards, and saves nothing.

dismiss:
  - Tip of the Day

steps:
  - launch: soffice --norestore --calc roster.xlsx
  - focus: roster.xlsx
    timeout: 2m                          # its first start is slow
  - press: [ctrl+home, ctrl+shift+end]   # select the table
  - clipboard: ctrl+c
