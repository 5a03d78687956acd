# A made-up hotel, written by limobot demo, which replaces this folder each time.
site: {name: Harbour Hotel, timezone: Asia/Singapore}
bookings:
  file: bookings.csv
  max_age: 0
  columns: {id: Job No, start: [Date, Time], end: Finished, booked_at: Booked On, type: Job Type}
roster: {file: roster.xlsx}
checks: {frozen_after: 0}
fleet:
  in_house_vehicles: 34
  in_house_hourly_rate: 28
  base_hourly_rate: 38
  classes: {saloon: {}, van: {covers: [saloon]}}
  members: {base: [LB*], disposal: [LD*]}
disposal: {hourly_rate: 55, currency: SGD, phone: "+65 0000 0000", email: vendor@example.com}
invoice:
  job_rates: {Malaysia Transfer: 380}
capacity: {revenue_per_job: 190, driver_hourly_cost: 22, vehicle_daily_cost: 140}
mail:
  {host: 127.0.0.1, port: 1025, tls: none, from: limobot@example.com, operations: controllers@example.com,
   on_call: duty@example.com, managers: managers@example.com}
staffing:
  starts: ["06:00", "08:00", "11:00", "13:00", "15:00", "21:00"]
  lengths: [9h, 12h]
  min_days: 3
  skills: {border: {types: Malaysia Transfer}}
  drivers:
