http:
  routers:
    # Sign-in, the console and the admin API, which do their own checking.
    antgate:
      rule: PathPrefix(`/auth/`)
      priority: 10000
      service: antgate
    app:
      rule: PathPrefix(`/`)
      middlewares: [antgate]
      service: app

  middlewares:
    antgate:
      chain: { middlewares: [antgate-clear, antgate-check] }
    # antgate refuses a call in which this names another request, as that is how ingress-nginx calls.
    antgate-clear:
      headers: { customRequestHeaders: { X-Original-URL: "" } }
    antgate-check:
      forwardAuth:
        address: http://127.0.0.1:9180/check/forward
        # When true, a client behind a trusted load balancer can choose the URI that is checked.
        trustForwardHeader: false
        # Removes a client's own identity headers, X_Auth_User too, and then copies antgate's.
        authResponseHeadersRegex: (?i)^x[-_]auth[-_](user|roles)$
        maxResponseBodySize: 4096

  services:
    antgate:
      loadBalancer:
        servers: [{ url: "http://127.0.0.1:9180" }]
        serversTransport: antgate
    app:
      loadBalancer:
        servers: [{ url: "http://127.0.0.1:3000" }]

  serversTransports:
    antgate:
      # Shorter than antgate's 72 s, so that Traefik never writes to a connection that is closing.
      forwardingTimeouts: { idleConnTimeout: 60s }
