"""The front end: from beats of LLRs to a syndrome and ranked positions."""
