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
      chain: { middlewares: [antgate-prepare, antgate-check] }
    antgate-prepare:
      headers:
        customRequestHeaders:
          # antgate refuses a call in which this names another request, as that is how ingress-nginx calls.
          X-Original-URL: ""
          # antgate then answers with the client's Cookie and Authorization, less its own credentials.
          X-Antgate-Strip-Credentials: "true"
    antgate-check:
      forwardAuth:
        address: http://127.0.0.1:9180/check/forward
        # When true, a client behind a trusted load balancer can choose the URI that is checked.
        trustForwardHeader: false
        # Removes these from the request, also when spelt like X_Auth_User or Http-Remote-User, and then copies antgate's.
        authResponseHeadersRegex: (?i)^(http[\W_])?(x[\W_]auth[\W_](user|roles|assertion)|remote[\W_](user|groups|email|name)|cookie|authorization|x-antgate-.*)$
        maxResponseBodySize: 16384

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
