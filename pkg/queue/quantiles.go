package queue

import "context"

// Every model of one station answers the same four questions from its law.

// WaitQuantile is the wait that the share p of customers do not exceed.
func (q MM1) WaitQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, waitTime, p)
}

// ResponseQuantile is the response time that the share p of customers do not exceed.
func (q MM1) ResponseQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, responseTime, p)
}

// WaitCDF is the share of customers that wait no longer than t.
func (q MM1) WaitCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, waitTime, t)
}

// ResponseCDF is the share of customers whose response takes no longer than t.
func (q MM1) ResponseCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, responseTime, t)
}

// WaitQuantile is the wait that the share p of customers do not exceed.
func (q MMc) WaitQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, waitTime, p)
}

// ResponseQuantile is the response time that the share p of customers do not exceed.
func (q MMc) ResponseQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, responseTime, p)
}

// WaitCDF is the share of customers that wait no longer than t.
func (q MMc) WaitCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, waitTime, t)
}

// ResponseCDF is the share of customers whose response takes no longer than t.
func (q MMc) ResponseCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, responseTime, t)
}

// WaitQuantile is the wait that the share p of admitted customers do not exceed.
func (q MMcK) WaitQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, waitTime, p)
}

// ResponseQuantile is the response time that the share p of admitted customers do not exceed.
func (q MMcK) ResponseQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, responseTime, p)
}

// WaitCDF is the share of admitted customers that wait no longer than t.
func (q MMcK) WaitCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, waitTime, t)
}

// ResponseCDF is the share of admitted customers whose response takes no longer than t.
func (q MMcK) ResponseCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, responseTime, t)
}

// WaitQuantile is the wait that the share p of customers do not exceed.
func (q MMInf) WaitQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, waitTime, p)
}

// ResponseQuantile is the response time that the share p of customers do not exceed.
func (q MMInf) ResponseQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, responseTime, p)
}

// WaitCDF is the share of customers that wait no longer than t.
func (q MMInf) WaitCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, waitTime, t)
}

// ResponseCDF is the share of customers whose response takes no longer than t.
func (q MMInf) ResponseCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, responseTime, t)
}

// WaitQuantile is the wait that the share p of customers do not exceed.
func (q MG1) WaitQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, waitTime, p)
}

// ResponseQuantile is the response time that the share p of customers do not exceed.
func (q MG1) ResponseQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, responseTime, p)
}

// WaitCDF is the share of customers that wait no longer than t.
func (q MG1) WaitCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, waitTime, t)
}

// ResponseCDF is the share of customers whose response takes no longer than t.
func (q MG1) ResponseCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, responseTime, t)
}

// WaitQuantile is the wait that the share p of served customers do not exceed.
func (q General) WaitQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, waitTime, p)
}

// ResponseQuantile is the response time that the share p of served customers do not exceed.
func (q General) ResponseQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, responseTime, p)
}

// WaitCDF is the share of served customers that wait no longer than t.
func (q General) WaitCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, waitTime, t)
}

// ResponseCDF is the share of served customers whose response takes no longer than t.
func (q General) ResponseCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, responseTime, t)
}

// WaitQuantile is the wait that the share p of customers do not exceed.
func (q BirthDeath) WaitQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, waitTime, p)
}

// ResponseQuantile is the response time that the share p of customers do not exceed.
func (q BirthDeath) ResponseQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, responseTime, p)
}

// WaitCDF is the share of customers that wait no longer than t.
func (q BirthDeath) WaitCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, waitTime, t)
}

// ResponseCDF is the share of customers whose response takes no longer than t.
func (q BirthDeath) ResponseCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, responseTime, t)
}

// WaitQuantile is the wait that the share p of requests do not exceed.
func (q FiniteSource) WaitQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, waitTime, p)
}

// ResponseQuantile is the response time that the share p of requests do not exceed.
func (q FiniteSource) ResponseQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, responseTime, p)
}

// WaitCDF is the share of requests that wait no longer than t.
func (q FiniteSource) WaitCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, waitTime, t)
}

// ResponseCDF is the share of requests whose response takes no longer than t.
func (q FiniteSource) ResponseCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, responseTime, t)
}

// WaitQuantile is the wait that the share p of admitted transactions do not exceed.
func (q Unequal) WaitQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, waitTime, p)
}

// ResponseQuantile is the response time that the share p of admitted transactions do not exceed.
func (q Unequal) ResponseQuantile(ctx context.Context, p float64) (float64, error) {
	return quantile(ctx, q.law, responseTime, p)
}

// WaitCDF is the share of admitted transactions that wait no longer than t.
func (q Unequal) WaitCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, waitTime, t)
}

// ResponseCDF is the share of admitted transactions whose response takes no longer than t.
func (q Unequal) ResponseCDF(ctx context.Context, t float64) (float64, error) {
	return cdf(ctx, q.law, responseTime, t)
}
