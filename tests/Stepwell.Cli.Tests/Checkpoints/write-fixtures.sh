#!/usr/bin/env bash
# Usage: write-fixtures.sh NEW_FOLDER STEPWELL_COMMAND...
# Stores a checkpoint of each kind, taken in mid-run. StoredCheckpointTests resumes them with the same flags.
# Every release must open those files, so they are never written anew: a new format gets a new folder.
set -uo pipefail
cd "$(dirname "$0")" && mkdir "$1" || exit 1
folder=$1
shift
stepwell=("$@")

# A run that fails at a limit leaves its last checkpoint behind.
until_limit() { "${stepwell[@]}" "${@:2}" --checkpoint-every 0 --checkpoint "$folder/$1.ckpt" >/dev/null; }

# A flow has no such limit, so it is interrupted after its first save.
until_signal() {
    "${stepwell[@]}" "${@:2}" --checkpoint-every 0 --checkpoint "$folder/$1.ckpt" >/dev/null &
    while [ ! -e "$folder/$1.ckpt" ] && kill -0 $!; do sleep 0.005; done
    sleep 0.1
    kill -TERM $!
    wait
}

until_limit solve solve dosing.ivp --set k=0.5 --method bdf --every 0.25 --max-steps 50 --out "$folder/solve.csv"
until_limit periodic solve logistic.ivp --periodic 1 --every 0.125 --max-periods 6
until_limit ebm ebm --geography world.txt --steps-per-year 6 --search spin-up --max-years 10
until_signal shallow-water shallow-water --case wave --dx 1250e3 --step 10 --to 1e5
until_signal atmosphere atmosphere --case gravity-wave --dx 30e3 --dz 2500 --step 0.5 --to 3000
