# yaml-language-server: $schema=../recipe.schema.json
# This recipe logs in to the booking application and downloads its export. Change the address and
# the words to those on your screens, then try it: limobot recipe run recipes/bookings.yaml
# ${BOOKINGS_USER} and ${BOOKINGS_PASSWORD} are environment variables.

login:
  - open: https://bookings.example.com/login
  - fill: {label: Username, text: "${BOOKINGS_USER}"}
  - fill: {label: Password, text: "${BOOKINGS_PASSWORD}"}
  - click: {text: Sign in}

steps:
  - open: https://bookings.example.com/jobs
  - fill: {label: From, text: "${from}"}   # or with a format: "${from:DD/MM/YYYY}"
  - fill: {label: To, text: "${to}"}
  - click: {text: Search}
  - download: {text: Export CSV}
  # If the application has no export, read its table page by page instead:
  # - table: {css: "#jobs", next: {text: Next}}
