# A made-up fleet for the replay figures in docs/replay.md.
site: {name: YourCabs 2013, timezone: Asia/Kolkata}
bookings:
  file: yourcabs-2013.csv
  date_order: mdy
  columns: {start: from_date, booked_at: booking_created, type: travel_type_id}
job_types:
  "1": {mean: 1445m, sd: 361m}
  "2": {mean: 70m, sd: 18m}
  "3": {mean: 305m, sd: 76m}
fleet:
  in_house_vehicles: 16
  base_vehicles: 10
  rotations:
    - {drivers: 8, hours: 08:00-20:00, first_day: 2013-01-01, days_off: 0}
    - {drivers: 3, hours: 11:00-23:00, first_day: 2013-01-01, days_off: 0}
    - {drivers: 3, hours: 13:00-01:00, first_day: 2013-01-01, days_off: 0}
    - {drivers: 7, hours: 21:00-09:00, first_day: 2013-01-01, days_off: 0}
roster: {file: ordered.csv}
