"""Times receipts, verdicts, stamps and seals at the gate, beside a server that only stores."""
