name: f3_structures
section: 61  # or 281; the exemplars lie on 211
