#!/usr/bin/env bash
# Meets Stepwell as a new user does: clones the last commit, packs it for this platform, installs the tool and the
# libraries outside the checkout, runs the README's examples on them, and publishes a NativeAOT program.
# Needs git, the .NET 10 SDK, and a C compiler for NativeAOT. Changes nothing but a temporary folder and NuGet's cache.
set -euo pipefail
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 MSBUILDDISABLENODEREUSE=1

repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
work=$(mktemp -d)
clone=$work/clone
feed=$work/feed
platform=$(dotnet --info | awk '$1 == "RID:" { print $2 }')
libraries=(Stepwell Stepwell.Analysis Stepwell.Climate Stepwell.Mpi)

# A version of its own keeps NuGet's cache from answering with an earlier build.
version=0.0.0-check.$(date +%s)
cache=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: *//')
trap 'rm -rf "$work" "$cache"/stepwell*/"$version"' EXIT

step() { printf '\n== %s\n' "$1"; }

# Writes each of the README's blocks in a language to a file of its own: blocks LANGUAGE FOLDER
blocks() {
    mkdir -p "$2"
    awk -v fence="\`\`\`$1" -v folder="$2" '
        /^```/ { inside = $0 == fence; file = sprintf("%s/%02d", folder, ++count); next }
        inside { print > file }' "$clone/README.md"
}

# Starts a console program that takes packages from the feed: new_program FOLDER PACKAGE...
new_program() {
    local folder=$1 package references=
    for package in "${@:2}"; do
        references+="<PackageReference Include=\"$package\" Version=\"$version\" />"
    done
    mkdir -p "$folder"
    cat >"$folder/Example.csproj" <<PROJECT
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
    <InvariantGlobalization>true</InvariantGlobalization>
    <RestoreAdditionalProjectSources>$feed</RestoreAdditionalProjectSources>
  </PropertyGroup>
  <ItemGroup>$references</ItemGroup>
</Project>
PROJECT
}

step "Clone and pack for $platform"
git clone --quiet "file://$repository" "$clone"
dotnet pack "$clone" -c Release -o "$feed" -v quiet -p:Version="$version" -p:ToolPlatforms="$platform"
git -C "$clone" diff --exit-code
for library in "${libraries[@]}"; do
    grep -qa "lib/net10.0/$library.xml" "$feed/$library.$version.nupkg"
    grep -qa "lib/net8.0/$library.dll" "$feed/$library.$version.nupkg"
    grep -qa README.md "$feed/$library.$version.nupkg"
    grep -qa "$library.pdb" "$feed/$library.$version.snupkg"
done
ls -l "$feed"

step "Install the tool, and solve each bundled model"
mkdir "$work/home"
cd "$work/home"
dotnet tool install Stepwell.Cli --version "$version" --tool-path "$work/tool" --source "$feed"
PATH=$work/tool:$PATH
for model in "$clone"/models/*.{ivp,def}; do
    stepwell solve "$(basename "${model%.*}")" --out rows.csv --plot rows.png
done

step "The README's commands"
cp -r "$clone/models" .
blocks sh "$work/sh"
cat "$work"/sh/* | awk '/^stepwell / || continued { print; continued = /\\$/ }' >"$work/commands"
[ -s "$work/commands" ]
bash -ex -o pipefail "$work/commands" >/dev/null

step "The README's programs"
blocks csharp "$work/csharp"
new_program "$work/example" "${libraries[@]}"
for program in "$work"/csharp/*; do
    cp "$program" "$work/example/Program.cs"
    dotnet run --project "$work/example" -c Release
done

step "NativeAOT"
new_program "$work/native" Stepwell
cp "$clone/samples/NativeAot/Program.cs" "$work/native"
dotnet publish "$work/native" -c Release -o "$work/native/out" -v quiet -warnaserror \
    -p:PublishAot=true -p:TrimmerSingleWarn=false -p:IlcTreatWarningsAsErrors=true
"$work/native/out/Example"

step "The packages install and work"
