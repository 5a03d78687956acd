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

# replay FIRM ARGS... replays that firm with the fleet of scripts/fleets.
replay() {
	printf '\n== %s: limobot replay %s\n' "$1" "${*:2}"
	local TIMEFORMAT='(%1R s)'
	time bin/limobot --config "$work/$1.yaml" --data-dir "$work/$1-fleet" replay "${@:2}" 2> >(grep -v level=INFO >&2)
}

cp scripts/fleets/*.yaml "$work"
ln -s "$data"/*.csv "$work"
{
	echo fleet,start,end,count
	for days in $(seq 0 145); do
		day=$(date -d "2013-04-20 + $days days" +%F)
		printf 'disposal,%s 06:00,%s 14:00,16\ndisposal,%s 14:00,%s 22:00,14\n' "$day" "$day" "$day" "$day"
	done
} >"$work/ordered.csv"
for firm in yourcabs skyline healthyride; do
	bin/limobot --config "$work/$firm.yaml" --data-dir "$work/$firm-fleet" import >/dev/null
done
replay yourcabs --from 2013-08-01 --to 2013-08-31 --sweep
for target in 99 99.9 99.97; do
	replay yourcabs --from 2013-05-01 --to 2013-08-31 --policy limobot --target $target
	replay skyline --from 2014-09-01 --to 2014-09-30 --policy limobot --target $target
	replay healthyride --from 2017-06-01 --to 2017-06-30 --policy limobot --target $target
done
echo 'advice: {call_backs: false}' >>"$work/yourcabs.yaml"
replay yourcabs --from 2013-08-01 --to 2013-08-31 --policy limobot
go test -count 1 -v -run 'AgreeWithR|AgreesWithErlangC' ./internal/calc/arima ./internal/calc/capacity | grep furthest
