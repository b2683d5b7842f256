"""`treadline optimize`: reshapes a native path file to drive faster."""
