# Simulated with both process and observation error. Try --set fit.estimator=kalman, or total_error.
title: Simulated stock with process error
data: noisy.csv
series:
  - name: Index
    catch: catch
    index: cpue
    timing: start
model:
  time: discrete
fit:
  estimator: state_space
parameters:
  b1_k: {fixed: 1}
