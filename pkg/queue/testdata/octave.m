% Writes the files octave-*.csv, here and for pkg/markov, with Octave's queueing package:
%   octave-cli octave.m
pkg load queueing
origin = sprintf("# From octave.m, with Octave %s and queueing %s.\n", version(), pkg("list", "queueing"){1}.version);
list = @(values) strtrim(sprintf("%.15g ", values'));

out = fopen("octave-stations.csv", "w");
fputs(out, [origin "model,arrival_rate,service_rate,servers,capacity,cv,utilisation,response,in_system,throughput,empty,delayed,blocking\n"]);
station = @(model, varargin) fprintf(out, "%s,%s\n", model, strjoin(cellfun(list, varargin, "UniformOutput", false), ","));
for lambda = [0.01 1 1.98]
  [U, R, Q, X, p0] = qsmm1(lambda, 2);
  station("MM1", lambda, 2, 1, [], [], U, R, Q, X, p0, [], []);
  for cv = [0 0.5 3]
    % qsmg1's p0 is left out: it is exp(-U), where one server is idle with probability 1 - U.
    [U, R, Q, X] = qsmg1(lambda, 0.5, 0.25 * (1 + cv^2));
    station("MG1", lambda, 2, 1, [], cv, U, R, Q, X, [], [], []);
  end
end
for c = [3 0.5; 3 5.9; 40 70]'
  [U, R, Q, X, p0, pm] = qsmmm(c(2), 2, c(1));
  station("MMc", c(2), 2, c(1), [], [], U, R, Q, X, p0, pm, []);
end
% qsmmmk loses digits in small probabilities, so the overload is mild.
for c = [1 5 2; 3 3 4; 3 10 6; 4 12 12]'
  [U, R, Q, X, p0, pK] = qsmmmk(c(3), 2, c(1), c(2));
  station("MMcK", c(3), 2, c(1), c(2), [], U, R, Q, X, p0, [], pK);
end
for lambda = [0.5 40]
  [U, R, Q, X, p0] = qsmminf(lambda, 2);
  station("MMInf", lambda, 2, [], [], [], U, R, Q, X, p0, [], []);
end
fclose(out);

% Matrices are written class by class. No servers means a delay.
out = fopen("octave-networks.csv", "w");
fputs(out, [origin "method,populations,think_times,service_times,servers,visits,arrival_rates,routing,utilisation,response,in_system,throughput\n"]);
network = @(method, varargin) fprintf(out, "%s,%s\n", method, strjoin(cellfun(list, varargin, "UniformOutput", false), ","));
S = [0.02 0.11 0.3]; V = [9 2 1];
for c = {{1, [1 1 1], 0}, {20, [1 1 1], 0}, {20, [1 1 1], 5}, {12, [2 1 3], 1}, {15, [1 2 0], 0}}
  [N, m, Z] = c{1}{:};
  [U, R, Q, X] = qncsmva(N, S, V, m, Z);
  network("qncsmva", N, Z, S, m, V, [], [], U, R, Q, X);
end
[U, R, Q, X] = qncsconv(10, S, V, [2 1 3]);
network("qncsconv", 10, 0, S, [2 1 3], V, [], [], U, R, Q, X);
[U, R, Q, X] = qncsmvaap(20, S, V, [1 1 1], 5, 1e-14, 10000);
network("qncsmvaap", 20, 5, S, [1 1 1], V, [], [], U, R, Q, X);
for N = [4 40]
  [Xl, Xu, Rl, Ru] = qncsbsb(N, S, V);
  network("qncsbsb", N, 0, S, [1 1 1], V, [], [], [], [Rl Ru], [], [Xl Xu]);
end

N = [3 5 2]; W = [9 2 1; 1 1 4; 5 0.5 2]; T = repmat(S, 3, 1);
for c = {{[1 1 1], [0 2 1]}, {[1 0 1], [0 0 0]}, {[2 1 3], [0 0 0]}}
  [m, Z] = c{1}{:};
  [U, R, Q, X] = qncmmva(N, T, W, m, Z);
  network("qncmmva", N, Z, S, m, W, [], [], U, R, Q, X);
end
[U, R, Q, X] = qncmmvabs(N, T, W, [1 1 1], [0 2 1], 1e-14, 10000);
network("qncmmvabs", N, [0 2 1], S, [1 1 1], W, [], [], U, R, Q, X);

P = [0.1 0.4 0.3; 0.9 0 0; 0.5 0.2 0]; lambda = [1.5 0 0.5];
for m = [1 1 1; 1 2 3; 1 0 1]'
  [U, R, Q, X] = qnos(sum(lambda), S, qnosvisits(P, lambda), m');
  network("qnos", [], [], S, m', [], lambda, P, U, R, Q, X);
end
fclose(out);

% Open and mixed classes, and load-dependent stations. A class has an arrival rate or a population.
out = fopen("octave-mixed.csv", "w");
fputs(out, [origin "method,arrival_rates,populations,think_times,service_times,servers,visits,speedups,utilisation,response,in_system,throughput\n"]);
network = @(method, varargin) fprintf(out, "%s,%s\n", method, strjoin(cellfun(list, varargin, "UniformOutput", false), ","));
for m = [1 1 1; 1 0 1]'
  lambda = [0.9 0.3 0.5];
  % qnom counts visits for one arrival of any class, and qnmix for one of the class itself.
  [U, R, Q, X] = qnom(lambda, T, W .* lambda' / sum(lambda), m');
  network("qnom", lambda, [0 0 0], [0 0 0], S, m', W, [], U, R, Q, X);
end
% qnmix fails at a delay. Its utilisations are left out: those of closed classes count the visits twice, and can exceed 1.
for c = {{[0.9 0 0], [0 4 2]}, {[1.1 0.4 0], [0 0 12]}}
  [lambda, N] = c{1}{:};
  [U, R, Q, X] = qnmix(lambda, N, T, W, [1 1 1]);
  network("qnmix", lambda, N, [0 0 0], S, [1 1 1], W, [], [], R, Q, X);
end
speedups = [1 1.8 2.4 2.8 3 3; 1 1 1 1 1 1; 1 1.5 1.2 0.9 0.7 0.6];
for Z = [0 2]
  [U, R, Q, X] = qncsmvald(6, S' ./ speedups, V, Z);
  network("qncsmvald", 0, 6, Z, S, [1 1 1], V, speedups, U, R, Q, X);
end
fclose(out);

% The time that a chain spends in each state until t, from its first.
out = fopen("../../markov/testdata/octave-accumulated.csv", "w");
fputs(out, [strrep(origin, "octave.m", "pkg/queue/testdata/octave.m") "method,matrix,t,times\n"]);
chain = @(method, varargin) fprintf(out, "%s,%s\n", method, strjoin(cellfun(list, varargin, "UniformOutput", false), ","));
G = [-0.3 0.2 0.1; 2 -2.5 0.5; 0 1 -1]; P = [0.5 0.25 0.25; 0.125 0.75 0.125; 1 0 0];
for t = [1 7 40]
  chain("ctmcexps", G, t, ctmcexps(G, t, [1 0 0]));
  chain("expm", G, t, expm(t * [G eye(3); zeros(3, 6)])(1, 4:6)); % ctmcexps integrates to only six digits
  chain("dtmcexps", P, t + 1, dtmcexps(P, t, [1 0 0])); % which also counts the state after the last step
end
fclose(out);
