"""What users' files say of radiation: tables of efficiency, and far fields."""
