#!/usr/bin/env bash
# Makes the API reference from the XML comments, in the folder site/.
set -euo pipefail
cd "$(dirname "$0")/.."
dotnet tool restore
dotnet build src/Stepwell.Cli -c Release -v quiet
dotnet docfx docs/docfx.json
echo "Run 'dotnet docfx serve site', and open the page Stepwell.html at the address that it prints."
