#!/usr/bin/env bash
# A script written for what 0.2.0 added to the command. Run it in an empty folder.
set -euxo pipefail

for t in $(seq 20 20 4000); do
    echo "$t p$((t / 60 % 12)) p$(((t / 60 + 1 + t / 720 % 3) % 12))"
done >contacts.txt
for p in $(seq 0 13); do echo "p$p class$((p % 2))"; done >people.txt
files=(contacts.txt --people people.txt)

epifill describe "${files[@]}" --json | grep -q class1
epifill fill "${files[@]}" --population 16 --seed 1 --out filled.tsv
[ "$(wc -l <filled.people.tsv)" = 17 ]
epifill export "${files[@]}" --to contacts.gexf
grep -q '<gexf' contacts.gexf

echo '{"closing": [{"op": "isolate"}, {"op": "close"}]}' >policies.json
epifill compare "${files[@]}" --disease covid --r0 1.5 --age child --immune 10% --calendar weekdays \
    --horizon 30d --introductions-every 14d --missing-activity 0.8 --no-sensitivity \
    --policies policies.json --runs 20 --seed 1 --csv out.csv --json >out.json
jq -e '.points[0].policies.closing.corrected.people == 14' out.json
grep -q closing out.csv

epifill keys create lab --data-dir data >key.txt
epifill jobs list --data-dir data --owner lab --status all
epifill jobs cancel --data-dir data --owner lab

echo "The program ran to its end."
