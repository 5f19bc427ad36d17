"""The slow drift of a rub that bows its shaft. The vibration is steady at each instant."""
