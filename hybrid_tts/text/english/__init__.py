"""The English front end: reading rules, lexicons and homographs."""
