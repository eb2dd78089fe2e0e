"""Tables in and out. pandas stops here."""
