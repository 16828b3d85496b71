name: poseidon
