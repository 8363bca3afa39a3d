"""The public functions. Each checks its options, reads, analyses, and writes what was asked.

Each analysis has a file here. They share `options.py`, with every option's check and help, and
`running.py`, which takes a call from its `Inputs` to its `Outputs`.

`--help` reads the functions' signatures, so they import their analyses only when they are called.
"""
