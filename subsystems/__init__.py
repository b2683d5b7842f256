"""The only code that touches hardware. Ticks and sign flips end here."""
