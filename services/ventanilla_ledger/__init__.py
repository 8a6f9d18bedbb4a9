"""The record: verdicts, versions, the offer in force and each day's seal."""
