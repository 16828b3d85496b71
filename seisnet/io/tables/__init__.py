"""Tables as people and programs save them: picks, wavelets, checkshots and tracks."""
