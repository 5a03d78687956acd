# A made-up fleet for the replay figures in docs/replay.md.
site: {name: Skyline 2014, timezone: America/New_York}
bookings:
  file: skyline-2014.csv
  columns: {start: [Date, Time]}
fleet: {base_vehicles: 60}
disposal: {max_vehicles: 200}
