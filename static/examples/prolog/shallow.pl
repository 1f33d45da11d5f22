% The PAM sees only the top of each
% argument. It offers all three clauses for
% a sum, and the RUM must look deeper.
simplify(X + 0, X).
simplify(0 + X, X).
simplify(X + X, 2 * X).
simplify(X * 1, X).
simplify(_ * 0, 0).
