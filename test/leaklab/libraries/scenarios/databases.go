package scenarios

import (
	"context"
	"database/sql"

	"github.com/jackc/pgx/v5/pgxpool"
	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/redis/go-redis/v9"

	"leaklab/lab"
	"leaklab/libraries/peers"
)

const (
	poolSize     = 4
	redisPackage = "github.com/redis/go-redis/v9"
)

func init() {
	lab.Register(lab.Scenario{
		Name:  "sql-open",
		About: "Each request opens a sql.DB and does not close it.",
		Leak:  lab.Leaks(lab.Goroutine, "sql-not-closed", "database/sql.", here+"openStore"),
		Start: func(env *lab.Env) func() {
			url := peers.Postgres()
			return env.Each(5, func() { openStore(url, env.Fixed) })
		},
	}, lab.Scenario{
		Name:  "sql-pool-wait",
		About: "Rows are left open until they hold every connection, and later queries wait.",
		Leak:  lab.Leaks(lab.Goroutine, "sql-not-closed", here+"listOrders"),
		Start: func(env *lab.Env) func() {
			db := must(sql.Open("pgx", peers.Postgres()))
			db.SetMaxOpenConns(poolSize)
			return env.Each(5, func() { spawn(env, func() { listOrders(db, env.Fixed) }) })
		},
	}, lab.Scenario{
		Name:  "pgx-pool",
		About: "Each request makes a pgxpool.Pool and does not close it.",
		Leak:  lab.Leaks(lab.Goroutine, "client-not-closed", "github.com/jackc/pgx/v5", here+"openPool"),
		Start: func(env *lab.Env) func() {
			url := peers.Postgres()
			return env.Each(5, func() { openPool(url, env.Fixed) })
		},
	}, lab.Scenario{
		Name:  "pgx-pool-wait",
		About: "pgx Rows are left open until they hold every connection, and later queries wait.",
		Leak:  lab.Leaks(lab.Goroutine, "connection-not-released", here+"listInvoices"),
		Start: func(env *lab.Env) func() {
			config := must(pgxpool.ParseConfig(peers.Postgres()))
			config.MaxConns = poolSize
			pool := must(pgxpool.NewWithConfig(serverContext, config))
			return env.Each(5, func() { spawn(env, func() { listInvoices(pool, env.Fixed) }) })
		},
	}, lab.Scenario{
		Name:  "redis-subscription",
		About: "Each session subscribes to a channel and does not close the PubSub.",
		Leak:  lab.Leaks(lab.Goroutine, "subscription-not-closed", redisPackage, here+"subscribe"),
		Start: func(env *lab.Env) func() {
			client := redis.NewClient(&redis.Options{Addr: peers.Redis(-1)})
			return env.Each(4, func() { subscribe(client, env.Fixed) })
		},
	}, lab.Scenario{
		Name:  "redis-client",
		About: "Each request makes a redis.Client and does not close it.",
		Leak:  lab.Leaks(lab.Goroutine, "client-not-closed", redisPackage, here+"pingCache"),
		Start: func(env *lab.Env) func() {
			address := peers.Redis(1)
			return env.Each(4, func() { pingCache(address, env.Fixed) })
		},
	})
}

// spawn handles a request on a goroutine of its own. It waits for one that is sure to end, so that
// a snapshot of a fixed form does not depend on how busy the machine is.
func spawn(env *lab.Env, handle func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		handle()
	}()
	if env.Fixed {
		<-done
	}
}

func openStore(url string, fixed bool) {
	db := must(sql.Open("pgx", url))
	if fixed {
		defer db.Close()
	}
}

func listOrders(db *sql.DB, fixed bool) {
	rows := must(db.QueryContext(context.Background(), "SELECT id FROM orders"))
	if fixed {
		defer rows.Close()
	}
}

func openPool(url string, fixed bool) {
	pool := must(pgxpool.New(serverContext, url))
	if fixed {
		defer pool.Close()
	}
}

func listInvoices(pool *pgxpool.Pool, fixed bool) {
	rows := must(pool.Query(serverContext, "SELECT id FROM invoices"))
	if fixed {
		defer rows.Close()
	}
}

func subscribe(client *redis.Client, fixed bool) {
	subscription := client.Subscribe(serverContext, "prices")
	if fixed {
		defer subscription.Close()
	}
	must(subscription.Receive(serverContext))
	subscription.Channel()
}

func pingCache(address string, fixed bool) {
	client := redis.NewClient(&redis.Options{Addr: address})
	if fixed {
		defer client.Close()
	}
	lab.Must(client.Ping(serverContext).Err())
}
