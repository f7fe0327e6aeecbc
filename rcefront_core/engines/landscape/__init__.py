"""The three models on a bounded plane, with extra mortality by bin and reflecting walls."""
