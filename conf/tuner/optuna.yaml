# Optuna's tree-structured Parzen estimator, with poor trials dropped early by racing.
name: optuna
