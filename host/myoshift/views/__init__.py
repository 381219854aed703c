"""What a person sees: terminal, figures, report, live page."""
