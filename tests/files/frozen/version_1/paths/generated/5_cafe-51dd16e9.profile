# Treadline generated file, format 1. Do not edit: run `treadline generate`.
# sha256 e6b4a210143db0e67bb50ca781b8b33e1f263f409d64a66aa1530b6aee2659d8 parts 1
{
 "name": ".5 Caf\u00e9",
 "origin": {
  "source": "deploy/pathplanner/paths/.5 Caf\u00e9.path",
  "source_digest": "0123456789abcdef",
  "project_digest": null,
  "robot": "fedcba9876543210"
 },
 "markers": [
  {
   "name": "intake",
   "start": 0.01,
   "end": 0.02,
   "step": {
    "kind": "named",
    "name": "spin",
    "seconds": 0.0,
    "children": []
   }
  }
 ]
}

t,x,y,heading,left_position,left_velocity,left_acceleration,right_position,right_velocity,right_acceleration
0.000000,1.000000,2.000000,0.500000,0.000000,0.000000,3.000000,0.000000,0.000000,2.000000
0.010000,1.000150,2.000000,0.500000,0.000150,0.030000,3.000000,0.000100,0.020000,2.000000
0.020000,1.000600,2.000000,0.500000,0.000600,0.060000,3.000000,0.000400,0.040000,2.000000
