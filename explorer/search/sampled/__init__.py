"""The searches that use Optuna: sampling designs, and tuning a preventive interval."""
