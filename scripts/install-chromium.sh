#!/bin/sh
# Installs Debian's Chromium for the dashboard's tests, unless a browser is there already. Run it as root.
set -eu

for browser in "${VITEST_CHROMIUM:-}" chromium chromium-browser google-chrome google-chrome-stable; do
  if [ -n "$browser" ] && command -v "$browser"; then exit 0; fi
done

if ! command -v apt-get >/dev/null || [ "$(id -u)" != 0 ]; then
  echo "error: there is no Chromium, and installing it takes root and apt-get" >&2
  echo "fix: install Chromium or Chrome yourself, or set VITEST_CHROMIUM to its path" >&2
  exit 1
fi

export DEBIAN_FRONTEND=noninteractive
apt-get update -qq
apt-get install -y -qq --no-install-recommends chromium fonts-liberation fonts-dejavu-core
chromium --version
