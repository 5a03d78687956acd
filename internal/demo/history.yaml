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
costs:
  overheads: {Insurance: 190000, Garage and dispatch: 260000}
  per_job: 9
  vehicles:
    - {count: 20, price: 260000, bought: THREE_YEARS_AGO-01-01, years: 8, resale: 40000}
    - {count: 14, price: 210000, bought: LAST_YEAR-01-01, years: 8, resale: 30000}
  earlier_rates:
    - {until: LAST_YEAR-12-31, in_house: 27, base: 37, disposal: 53}
budget:
  LAST_YEAR: {fixed: 7400000, variable: 7200000, depreciation: 870000}
  THIS_YEAR: {fixed: 7700000, variable: 6900000, depreciation: 870000}
targets: {disposal_use: 25%, in_house_use: 35%, forecast_accuracy: 85%}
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
