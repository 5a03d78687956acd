# Exports the coming jobs from Adminer, the database front end, as CSV.
# Set ADMINER_URL, ADMINER_DATABASE and ADMINER_PASSWORD.

login:
  - open: ${ADMINER_URL}
  - select: {label: System, option: SQLite 3}
  - fill: {label: Password, text: "${ADMINER_PASSWORD}"}
  - fill: {label: Database, text: "${ADMINER_DATABASE}"}
  - click: {text: Login}

steps:
  - click: {text: select}                  # beside the first table in the side bar
  - click: {text: Search}                  # its sections must be clicked open
  - select: {css: "[name='where[0][col]']", option: start}
  - select: {css: "[name='where[0][op]']", option: ">="}
  - fill: {css: "[name='where[0][val]']", text: "${from}"}
  - press: enter
  - click: {css: "a[href='#fieldset-export']"}
  - select: {css: "[name=output]", option: save}
  - select: {css: "[name=format]", option: "CSV,"}
  - download: {css: "[name=export]"}
