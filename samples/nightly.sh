#!/bin/sh
# Re-evaluate today's map against the best one, from the latest tables.
#
#   nightly.sh TABLES RESULTS [cot-solve options]
#
# In a crontab, where cron mails whatever is printed:
#
#   PATH=/opt/cot/.venv/bin:/usr/bin:/bin
#   30 2 * * * /opt/cot/samples/nightly.sh /srv/cot/tables /srv/cot/results --organ kidney --regions 9
#
# RESULTS holds study.json, report.html, report.txt and log.txt, and previous.json from the run before.
# It prints nothing and exits with 0 unless today's map is more than NIGHTLY_BEHIND percent (default 2)
# behind the best plan (exit 5), or a step fails (that step's code; the old results then stay).
set -eu

if [ $# -lt 2 ]; then
    echo "usage: nightly.sh TABLES RESULTS [cot-solve options]" >&2
    exit 2
fi
tables=$1 results=$2
shift 2

# Each run has its own folder, so that two runs at once cannot mix their files.
mkdir -p "$results"
work=$(mktemp -d "$results/.run.XXXXXX")
trap 'rm -rf "$work"' EXIT
trap 'exit 130' HUP INT TERM

# Steps run one by one: in a pipe, sh would see only the last exit code.
step() {
    code=0
    "$@" 2>>"$work/log.txt" || code=$?
    if [ $code -ne 0 ] && [ $code -ne 5 ]; then
        echo "nightly: $1 ended with $code, and the results in $results stay as they were" >&2
        cat "$work/log.txt" >&2
        exit $code
    fi
}

step cot-data build "$tables" --output "$work/built.json"
step cot-solve "$work/built.json" "$@" --output "$work/solved.json"
step cot-sim "$work/solved.json" --output "$work/study.json"

set --
if [ -f "$results/study.json" ]; then
    cp "$results/study.json" "$work/previous.json"
    set -- --compare "$work/previous.json"
fi
step cot-report "$work/study.json" "$@" --output "$work/report.html"
step cot-report "$work/study.json" "$@" --fail-if-behind "${NIGHTLY_BEHIND:-2}" --output "$work/report.txt"

# The study goes last: the next run compares with it.
for file in previous.json report.html report.txt log.txt study.json; do
    if [ -f "$work/$file" ]; then
        mv -f "$work/$file" "$results/$file"
    fi
done
if [ $code -eq 5 ]; then
    cat "$results/log.txt" "$results/report.txt"
fi
exit $code
