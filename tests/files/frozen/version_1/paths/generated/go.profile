# Treadline generated file, format 1. Do not edit: run `treadline generate`.
# sha256 2fff80604d3ba65ede794af425fb0b66b804f9aaee64a8f6454b8561e428bc2b parts 1
{
 "name": "go",
 "origin": {
  "source": "deploy/pathplanner/autos/go.auto",
  "source_digest": "0123456789abcdef",
  "project_digest": null,
  "robot": null
 },
 "script": {
  "kind": "sequential",
  "name": "",
  "seconds": 0.0,
  "children": [
   {
    "kind": "path",
    "name": ".5 Caf\u00e9",
    "seconds": 0.0,
    "children": []
   },
   {
    "kind": "wait",
    "name": "",
    "seconds": 1.5,
    "children": []
   }
  ]
 }
}
