#!/bin/bash
# Prints the figures that the docs quote for the reference data. Use `make bench`.
set -euo pipefail
data=$(realpath -m ../shared/data)
if [ ! -d "$data" ]; then
	echo "The reference data is not in $data, so the figures that rest on it are left out."
	exit 0
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# on FIRM ARGS... runs limobot on that firm's history.
on() {
	printf '\n== %s: limobot %s\n' "$1" "${*:2}"
	local TIMEFORMAT='(%1R s)'
	time bin/limobot --config "$data/$1.yaml" --data-dir "$work/$1" "${@:2}" 2> >(grep -v level=INFO >&2)
}

for firm in yourcabs skyline american; do on $firm import; done
august=(--from 2013-08-01 --to 2013-09-01)
on yourcabs backtest "${august[@]}" --by channel
on yourcabs backtest "${august[@]}" --by channel --of bookings
on yourcabs backtest "${august[@]}" --every 1h --horizon 12h
on yourcabs backtest "${august[@]}" --every 1h --horizon 12h --percentile 99
for firm in skyline american; do
	on $firm backtest --from 2014-09-01 --to 2014-10-01
	on $firm reserve backtest --from 2014-07-29 --to 2014-10-01
done
on yourcabs replay "${august[@]}"
on yourcabs replay "${august[@]}" --sweep
on yourcabs replay "${august[@]}" --sweep --measure peak
on yourcabs replay "${august[@]}" --sweep --plan-percentile 99.9 --policy hotel
go test -count 1 -v -run 'AgreeWithR|AgreesWithErlangC' ./internal/arima ./internal/capacity | grep furthest
