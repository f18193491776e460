#!/bin/sh
# Stands in for an archiver when a target is only type-checked. For Windows, the build looks for its output.
for argument; do
  case $argument in -out:*) : >"${argument#-out:}" ;; esac
done
