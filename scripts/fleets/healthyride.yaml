# A made-up fleet for the replay figures in docs/replay.md.
site: {name: Healthy Ride 2017, timezone: America/New_York}
bookings:
  file: healthyride-2017q2.csv
  date_order: mdy
  columns: {id: Trip id, start: Starttime, end: Stoptime}
fleet: {base_vehicles: 15}
