#!/usr/bin/env bash
# Runs Stepwell for Arm and for Windows on an x64 Linux machine: check-emulated.sh [arm] [windows]
# On Debian it needs: apt-get install qemu-user libstdc++6-arm64-cross wine wine64
set -euo pipefail
cd "$(dirname "$0")/.."
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 MSBUILDDISABLENODEREUSE=1

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

# publish PROJECT PLATFORM leaves a program with its own runtime in artifacts/PLATFORM/out.
publish() {
    dotnet publish "$1" -c Release -r "$2" --self-contained -v quiet -p:PublishReadyToRun=false \
        --artifacts-path "artifacts/$2" -o "artifacts/$2/out"
}

# The test runner hashes with OpenSSL. Debian's build for Arm is unpacked here, and the system stays as it is.
fetch_openssl() {
    local folder=$PWD/artifacts/linux-arm64/openssl
    local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State::Lists=$folder/lists"
        -o "Dir::Cache=$folder/cache" -o Dir::State::status=/dev/null)
    mkdir -p "$folder/lists/partial" "$folder/cache/archives/partial"
    (cd "$folder" && "${apt[@]}" update && "${apt[@]}" download libssl3 && dpkg -x libssl3*.deb .)
    cp "$folder"/usr/lib/aarch64-linux-gnu/lib*.so.3 artifacts/linux-arm64/out
}

# The kernels have code of their own for Arm's vectors, and every solver runs through them.
arm() {
    step "Kernel and solver tests for Arm, under qemu"
    publish tests/Stepwell.Tests linux-arm64
    local out=$PWD/artifacts/linux-arm64/out
    [ -f "$out/libssl.so.3" ] || fetch_openssl
    DOTNET_EnableWriteXorExecute=0 qemu-aarch64 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=$out" "$out/Stepwell.Tests" \
        -noColor -class '*.Kernels.*' -class '*.Ensembles.*' -class '*.Steppers.ConvergenceTests' \
        -class '*.Steppers.SteppingContractTests' -class '*.Steppers.Split.*' -class '*.Integration.AccuracyTests'
}

windows() {
    step "Files, plots and checkpoints for Windows, under wine"
    publish src/Stepwell.Cli win-x64
    local program=$PWD/artifacts/win-x64/out/Stepwell.Cli.exe
    export WINEPREFIX=$PWD/artifacts/win-x64/wine WINEDEBUG=-all LC_ALL=C.UTF-8
    stepwell() { wine "$program" "$@" </dev/null; }
    rm -rf artifacts/win-x64/work
    mkdir -p "artifacts/win-x64/work/my modèls"
    cd artifacts/win-x64/work

    # A model with Windows line ends reads a data file beside it, in a folder with a blank and an accent.
    printf 't,u\r\n0,0\r\n2,2\r\n' >"my modèls/ramp.csv"
    printf 'data u = "ramp.csv"\r\nstate x = 0\r\ndx/dt = u(t)\r\ntime 0 to 2\r\n' >"my modèls/ramp.ivp"
    stepwell solve 'my modèls\ramp.ivp' --at 2 --out 'my modèls\rows.csv'
    awk -F, 'NR == 2 { right = ($2 - 2)^2 < 1e-12 } END { exit !right }' "my modèls/rows.csv"

    stepwell solve robertson --at 40 --out rows.csv --stats stats.json
    awk -F, 'NR == 2 { right = ($2 - 0.7158271)^2 < 1e-12 } END { exit !right }' rows.csv
    grep -q '"success"' stats.json
    stepwell solve heat --out rows.nc --plot heat.png
    [ "$(head -c 3 rows.nc)" = CDF ]
    [ "$(head -c 4 heat.png | tail -c 3)" = PNG ]
    stepwell solve hires --out rows.csv --plot hires.svg
    grep -q '</svg>' hires.svg

    # A run is killed once it has saved some rows. Resumed, it must write the bytes of one that was not.
    local run=(solve vanderpol --to 5000 --every 2)
    stepwell "${run[@]}" --out whole.csv
    stepwell "${run[@]}" --out parts.csv --checkpoint run.ckpt --checkpoint-every 0.1 &
    until [ -s run.ckpt ] && [ "$(wc -l <parts.csv)" -gt 100 ]; do
        kill -0 $!
        sleep 0.05
    done
    wineserver -k
    wait $! || true
    if cmp -s whole.csv parts.csv; then
        echo "The run ended before it could be killed." >&2
        exit 1
    fi
    stepwell "${run[@]}" --out parts.csv --resume run.ckpt
    cmp whole.csv parts.csv
}

[ $# -gt 0 ] || set -- arm windows
for platform in "$@"; do
    case $platform in
        arm | windows) ("$platform") ;;
        *) echo "The platforms are arm and windows, not '$platform'." >&2 && exit 2 ;;
    esac
done
step "All passed"
