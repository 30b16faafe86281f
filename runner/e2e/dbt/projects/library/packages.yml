# Installed already, in vendor/.
packages:
  - { package: example/shelf, version: 1.0.0 }
