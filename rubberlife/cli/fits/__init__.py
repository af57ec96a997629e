"""What each `rubberlife fit` does: a module a command, with `run(options) -> Findings`."""
