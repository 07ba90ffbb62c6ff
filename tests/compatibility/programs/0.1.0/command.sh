#!/usr/bin/env bash
# A script written for the command of 0.1.0. Run it in an empty folder.
set -euxo pipefail

exits_with() {
    local status=0
    "${@:2}" 2>error.txt || status=$?
    [ "$status" = "$1" ]
}

for t in $(seq 20 20 4000); do
    echo "$t p$((t / 20 % 7)) p$((7 + t / 20 % 5))"
done >contacts.txt
for p in $(seq 0 13); do echo "p$p class$((p % 2))"; done >people.txt
echo "p0 1000 2000" >outages.txt

epifill --help >help.txt
for name in estimate submit demo serve worker keys; do grep -q "$name" help.txt; done
python -m app --help >help.txt
grep -q estimate help.txt

# With no server
epifill estimate contacts.txt --people people.txt --population 16 --beta 1e-3 --beta 2e-3 \
    --model seir --infectious-period 2d --latent-period 1h --method '{"name": "w"}' \
    --runs 50 --seed 1 --read columns=t,i,j --read resolution=20s --report out.html --json >out.json
jq -e '.method == "w" and (.points | length) == 2 and .points[0].corrected.people == 16' out.json
grep -q '<html' out.html
jq .provenance.spec out.json >spec.json
epifill submit spec.json --contacts contacts.txt --people people.txt --read columns=t,i,j \
    --read resolution=20s --report again.html --json >again.json
[ "$(jq .points out.json)" = "$(jq .points again.json)" ]
grep -q '<html' again.html

# With a server and a key
key=$(epifill keys create lab --data-dir data)
python -m app serve --host 127.0.0.1 --port 0 --data-dir data --concurrency 1 >serve.txt &
server=$!
trap 'kill $server 2>/dev/null || true' EXIT
until url=$(grep -o 'http://[0-9.:]*' serve.txt); do kill -0 $server && sleep 0.2 || exit 1; done
ask=(estimate contacts.txt --beta 1e-3 --mu 1e-5 --runs 50 --server "$url")
epifill "${ask[@]}" --outages outages.txt --method transplant --key "$key" --json >served.json
jq .provenance.spec served.json | EPIFILL_API_KEY=$key epifill submit - --server "$url" >table.txt
grep -q "$(printf %.2f "$(jq '.points[0].corrected.r0' served.json)")" table.txt

exits_with 2 epifill "${ask[@]}" --key "$key" --population 3
exits_with 2 epifill estimate absent.txt --beta 1e-3
epifill keys list --data-dir data >keys.txt
[ "$(cut -f 2,4 keys.txt)" = "$(printf 'lab\tvalid')" ]
epifill keys revoke "$(cut -f 1 keys.txt)" --data-dir data
exits_with 3 epifill "${ask[@]}" --key "$key"

# The port is taken, and no broker is set: both commands get past their flags, and then refuse.
exits_with 1 epifill demo --exit --port "${url##*:}"
grep -q 'Cannot listen' error.txt
exits_with 1 epifill worker --concurrency 1
grep -q EPIFILL_BROKER_URL error.txt

kill $server
wait $server
echo "The program ran to its end."
