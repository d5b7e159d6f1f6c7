"""Every language but English, through eSpeak NG."""
