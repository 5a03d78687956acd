# For `limobot demo` in a container, where the browser is not allowed to make its own sandbox.
site: {name: Harbour Hotel, timezone: Asia/Singapore}
disposal: {hourly_rate: 55, currency: SGD}
browser: {no_sandbox: true}
