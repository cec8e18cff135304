openapi: 3.0.3
info:
  title: diffcurve
  version: "1"
  description: |
    Turns photographs, 3D renderings and gradient-mesh SVGs into diffusion curves.

    Submit a file as a job, follow it or wait for it, and download the results. A service with API keys
    takes one as `Authorization: Bearer KEY`, and shows each key only its own jobs. Errors are RFC 9457
    problems. Responses may gain fields, and streams new kinds of event: ignore those that you do not know.
servers:
  - url: /
security: [{key: []}, {}]
tags:
  - {name: Jobs, description: Submitting and following jobs.}
  - {name: Pictures, description: A picture in one request.}
  - {name: Files, description: "The files of a job. Each has an ETag, and text is sent with gzip on request."}
  - {name: Service, description: What the service says of itself.}
paths:
  /v1/jobs:
    post:
      operationId: submitJob
      tags: [Jobs]
      summary: Submit a job
      description: |
        Send a form with a `file` part, repeated for the frames of a sequence; or JSON with the files as data
        URLs; or one file as the whole body. Files are told by their content. A curve document is drawn, not
        fitted. Each option is in the body or a query parameter; if it is both, the body counts. A blank one is ignored.

        Once accepted, a job reaches exactly one of the states `succeeded`, `failed` and `canceled`.
      parameters:
        - $ref: "#/components/parameters/Prefer"
        - $ref: "#/components/parameters/IdempotencyKey"
        - {name: file_name, in: query, schema: {$ref: "#/components/schemas/FileName"}}
        - {name: webhook_url, in: query, schema: {$ref: "#/components/schemas/WebhookURL"}}
        - {name: metadata, in: query, schema: {$ref: "#/components/schemas/MetadataText"}}
        - {name: tolerance, in: query, schema: {$ref: "#/components/schemas/Options/properties/tolerance"}}
        - {name: max_complexity, in: query, schema: {$ref: "#/components/schemas/Options/properties/max_complexity"}}
        - {name: regularization, in: query, schema: {$ref: "#/components/schemas/Options/properties/regularization"}}
        - {name: edge_threshold, in: query, schema: {$ref: "#/components/schemas/Options/properties/edge_threshold"}}
        - {name: optimize, in: query, schema: {$ref: "#/components/schemas/Options/properties/optimize"}}
        - {name: coloring, in: query, schema: {$ref: "#/components/schemas/Options/properties/coloring"}}
        - {name: blur, in: query, schema: {$ref: "#/components/schemas/Options/properties/blur"}}
        - {name: domain, in: query, schema: {$ref: "#/components/schemas/Options/properties/domain"}}
        - {name: max_size, in: query, schema: {$ref: "#/components/schemas/Options/properties/max_size"}}
        - {name: time_limit, in: query, schema: {$ref: "#/components/schemas/Options/properties/time_limit"}}
        - {name: reuse, in: query, schema: {$ref: "#/components/schemas/Options/properties/reuse"}}
      requestBody:
        required: true
        content:
          multipart/form-data: {schema: {$ref: "#/components/schemas/Submission"}}
          application/json: {schema: {$ref: "#/components/schemas/JSONSubmission"}}
          application/octet-stream: {schema: {type: string, format: binary}}
      responses:
        "200":
          description: |
            The job ended within the wait of `Prefer`; its `status` says how. With `Accept: image/svg+xml` the
            body is `result.svg` instead, and a job that failed or was canceled is answered as a problem.
          headers:
            Location: {$ref: "#/components/headers/Location"}
            Idempotent-Replayed: {$ref: "#/components/headers/Replayed"}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Job"}}
            image/svg+xml: {schema: {type: string, format: binary}}
        "202":
          description: The job is accepted.
          headers:
            Location: {$ref: "#/components/headers/Location"}
            Idempotent-Replayed: {$ref: "#/components/headers/Replayed"}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Job"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "408": {$ref: "#/components/responses/TooSlow"}
        "409": {$ref: "#/components/responses/NoResult"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Unsupported"}
        "422": {$ref: "#/components/responses/KeyReused"}
        "429": {$ref: "#/components/responses/RateLimited"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
      callbacks:
        jobEnded:
          "{$request.query.webhook_url}":
            post:
              summary: The job has ended
              description: Signed by the Standard Webhooks specification, and sent at least once.
              security: []
              parameters:
                - {name: webhook-id, in: header, required: true, schema: {type: string}}
                - {name: webhook-timestamp, in: header, required: true, schema: {type: integer}}
                - {name: webhook-signature, in: header, required: true, schema: {type: string}}
              requestBody:
                required: true
                content:
                  application/json: {schema: {$ref: "#/components/schemas/WebhookEvent"}}
              responses:
                2XX: {description: Delivered.}
                "410": {description: Not to be tried again.}
                default: {description: To be tried again later.}
    get:
      operationId: listJobs
      tags: [Jobs]
      summary: List jobs
      description: Newest first, without their `history`.
      parameters:
        - {name: status, in: query, schema: {$ref: "#/components/schemas/Status"}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 200, default: 50}}
        - {name: cursor, in: query, description: The `next_cursor` of the page before., schema: {type: string}}
      responses:
        "200":
          description: A page of jobs.
          content:
            application/json: {schema: {$ref: "#/components/schemas/JobPage"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/convert:
    post:
      operationId: convert
      tags: [Pictures]
      summary: Convert a file to a picture
      description: |
        Takes what `POST /v1/jobs` takes, runs it as a job, and answers with the picture or with a problem. It
        waits for an hour, unless `Prefer` says less. `Accept` chooses the format, which is SVG by default.
      parameters:
        - $ref: "#/components/parameters/Prefer"
        - $ref: "#/components/parameters/IdempotencyKey"
        - $ref: "#/components/parameters/Width"
        - $ref: "#/components/parameters/Frame"
        - {name: file_name, in: query, schema: {$ref: "#/components/schemas/FileName"}}
        - {name: webhook_url, in: query, schema: {$ref: "#/components/schemas/WebhookURL"}}
        - {name: metadata, in: query, schema: {$ref: "#/components/schemas/MetadataText"}}
        - {name: tolerance, in: query, schema: {$ref: "#/components/schemas/Options/properties/tolerance"}}
        - {name: max_complexity, in: query, schema: {$ref: "#/components/schemas/Options/properties/max_complexity"}}
        - {name: regularization, in: query, schema: {$ref: "#/components/schemas/Options/properties/regularization"}}
        - {name: edge_threshold, in: query, schema: {$ref: "#/components/schemas/Options/properties/edge_threshold"}}
        - {name: optimize, in: query, schema: {$ref: "#/components/schemas/Options/properties/optimize"}}
        - {name: coloring, in: query, schema: {$ref: "#/components/schemas/Options/properties/coloring"}}
        - {name: blur, in: query, schema: {$ref: "#/components/schemas/Options/properties/blur"}}
        - {name: domain, in: query, schema: {$ref: "#/components/schemas/Options/properties/domain"}}
        - {name: max_size, in: query, schema: {$ref: "#/components/schemas/Options/properties/max_size"}}
        - {name: time_limit, in: query, schema: {$ref: "#/components/schemas/Options/properties/time_limit"}}
        - {name: reuse, in: query, schema: {$ref: "#/components/schemas/Options/properties/reuse"}}
      requestBody:
        required: true
        content:
          multipart/form-data: {schema: {$ref: "#/components/schemas/Submission"}}
          application/json: {schema: {$ref: "#/components/schemas/JSONSubmission"}}
          application/octet-stream: {schema: {type: string, format: binary}}
      responses:
        "200":
          description: The picture.
          headers:
            Location: {$ref: "#/components/headers/Location"}
            Idempotent-Replayed: {$ref: "#/components/headers/Replayed"}
          content:
            image/svg+xml: {schema: {type: string, format: binary}}
            image/png: {schema: {type: string, format: binary}}
            application/pdf: {schema: {type: string, format: binary}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "408": {$ref: "#/components/responses/TooSlow"}
        "409": {$ref: "#/components/responses/NoResult"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Unsupported"}
        "422": {$ref: "#/components/responses/KeyReused"}
        "429": {$ref: "#/components/responses/RateLimited"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
        "504":
          description: The wait ran out. The job goes on, and the same Idempotency-Key waits for it again.
          headers:
            Location: {$ref: "#/components/headers/Location"}
          content:
            application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
  /v1/render:
    post:
      operationId: render
      tags: [Pictures]
      summary: Draw a curve document
      description: |
        Draws the curve document in the body at once: our JSON, an SVG of ours, edited strokes or Orzan XML. It makes no
        job, stores nothing and does not count against the rate limit. `Accept` chooses the format, which is SVG by default.
      parameters:
        - $ref: "#/components/parameters/Width"
        - name: as
          in: query
          description: The file to make, by the name that it has in a job. It takes the place of `Accept`.
          schema: {type: string, enum: [result.svg, result.pdf, render.png, curves.json, curves.svg, curves.xml]}
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/CurveDocument"}}
          application/octet-stream: {schema: {type: string, format: binary}}
      responses:
        "200":
          description: The picture, or the file that `as` names.
          content:
            image/svg+xml: {schema: {type: string, format: binary}}
            image/png: {schema: {type: string, format: binary}}
            application/pdf: {schema: {type: string, format: binary}}
            application/json: {schema: {$ref: "#/components/schemas/CurveDocument"}}
            application/xml: {schema: {type: string, format: binary}}
        "400": {$ref: "#/components/responses/Invalid"}
        "406": {$ref: "#/components/responses/NotAcceptable"}
        "408": {$ref: "#/components/responses/TooSlow"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "415": {$ref: "#/components/responses/Unsupported"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}:
    get:
      operationId: getJob
      tags: [Jobs]
      summary: Get a job
      security: [{key: []}, {token: []}, {}]
      parameters:
        - $ref: "#/components/parameters/ID"
        - $ref: "#/components/parameters/Prefer"
      responses:
        "200": {$ref: "#/components/responses/Job"}
        "404": {$ref: "#/components/responses/NotFound"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
    delete:
      operationId: deleteJob
      tags: [Jobs]
      summary: Remove a job and its files
      description: A job that is queued or running is stopped, and sends no webhook.
      parameters:
        - $ref: "#/components/parameters/ID"
      responses:
        "204": {description: The job is gone.}
        "404": {$ref: "#/components/responses/NotFound"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}/cancel:
    post:
      operationId: cancelJob
      tags: [Jobs]
      summary: Cancel a job
      description: The work stops within a second, and the job never runs again. Cancelling twice is no error.
      parameters:
        - $ref: "#/components/parameters/ID"
      responses:
        "200": {$ref: "#/components/responses/Job"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/Ended"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}/events:
    get:
      operationId: followJob
      tags: [Jobs]
      summary: Follow a job
      description: |
        Server-sent events, to the end of the job. Each has JSON as its data.

        - `status`: the Job, when it is queued or begins to run. If it was running before, it has begun anew.
        - `progress`: its Progress, at most five times a second.
        - `pass`: a Pass, once for each entry of its history.
        - `curves`: a Sketch of the curves, at most four times a second.
        - `done`: the Job, when it has succeeded, failed or been canceled. The stream then ends.
        - `deleted`: the job was removed. The stream then ends.

        Ids rise. A client that comes back gets every pass that it missed, and the latest of the other events.
      security: [{key: []}, {token: []}, {}]
      parameters:
        - $ref: "#/components/parameters/ID"
        - {name: Last-Event-ID, in: header, description: Send only what came after this event., schema: {type: string}}
        - {name: last_event_id, in: query, description: The same for a client that cannot set headers., schema: {type: string}}
        - {name: curves, in: query, description: With false no sketches are sent., schema: {type: boolean, default: true}}
      responses:
        "200":
          description: The stream.
          content:
            text/event-stream: {schema: {type: string}}
        "204": {description: The client has already seen the end.}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}/result.svg:
    get:
      operationId: getResultSVG
      tags: [Files]
      summary: The picture
      description: Plain SVG 1.1 that opens anywhere, with the curve document inside it.
      security: [{key: []}, {token: []}, {}]
      parameters:
        - $ref: "#/components/parameters/ID"
        - $ref: "#/components/parameters/Frame"
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200":
          description: The file.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            image/svg+xml: {schema: {type: string, format: binary}}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/NoResult"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}/result.pdf:
    get:
      operationId: getResultPDF
      tags: [Files]
      summary: The picture as a vector PDF
      description: Made on request from the curve document.
      security: [{key: []}, {token: []}, {}]
      parameters:
        - $ref: "#/components/parameters/ID"
        - $ref: "#/components/parameters/Frame"
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200":
          description: The file.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            application/pdf: {schema: {type: string, format: binary}}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/NoResult"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}/curves.json:
    get:
      operationId: getCurvesJSON
      tags: [Files]
      summary: The curve document
      description: Its JSON Schema is at /curves.schema.json.
      security: [{key: []}, {token: []}, {}]
      parameters:
        - $ref: "#/components/parameters/ID"
        - $ref: "#/components/parameters/Frame"
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200":
          description: The file.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            application/json: {schema: {$ref: "#/components/schemas/CurveDocument"}}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/NoResult"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}/curves.svg:
    get:
      operationId: getCurvesSVG
      tags: [Files]
      summary: The curves as strokes
      description: Named, grouped strokes for an SVG editor. The edited file is read back as a curve document.
      security: [{key: []}, {token: []}, {}]
      parameters:
        - $ref: "#/components/parameters/ID"
        - $ref: "#/components/parameters/Frame"
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200":
          description: The file.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            image/svg+xml: {schema: {type: string, format: binary}}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/NoResult"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}/curves.xml:
    get:
      operationId: getCurvesXML
      tags: [Files]
      summary: The curves as Orzan XML
      description: That format holds no alpha. A document of the gradient domain gets a 415.
      security: [{key: []}, {token: []}, {}]
      parameters:
        - $ref: "#/components/parameters/ID"
        - $ref: "#/components/parameters/Frame"
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200":
          description: The file.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            application/xml: {schema: {type: string, format: binary}}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "415": {$ref: "#/components/responses/Unsupported"}
        "409": {$ref: "#/components/responses/NoResult"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}/render.png:
    get:
      operationId: getRenderPNG
      tags: [Files]
      summary: The curves drawn at any size
      description: Drawn on request. A width past the service's limit gets a 400 that names the greatest allowed.
      security: [{key: []}, {token: []}, {}]
      parameters:
        - $ref: "#/components/parameters/ID"
        - $ref: "#/components/parameters/Frame"
        - $ref: "#/components/parameters/IfNoneMatch"
        - $ref: "#/components/parameters/Width"
      responses:
        "200":
          description: The file.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            image/png: {schema: {type: string, format: binary}}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/NoResult"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}/error.png:
    get:
      operationId: getErrorPNG
      tags: [Files]
      summary: Where the curves miss the input
      description: Black where they match, then through red and yellow to white at an error of 0.25.
      security: [{key: []}, {token: []}, {}]
      parameters:
        - $ref: "#/components/parameters/ID"
        - $ref: "#/components/parameters/Frame"
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200":
          description: The file.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            image/png: {schema: {type: string, format: binary}}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "409": {$ref: "#/components/responses/NoResult"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/jobs/{id}/input:
    get:
      operationId: getInput
      tags: [Files]
      summary: The uploaded file
      description: As it was sent. It is there from the moment that the job is accepted.
      security: [{key: []}, {token: []}, {}]
      parameters:
        - $ref: "#/components/parameters/ID"
        - $ref: "#/components/parameters/Frame"
        - $ref: "#/components/parameters/IfNoneMatch"
      responses:
        "200":
          description: The file.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            image/*: {schema: {}}
            application/json: {schema: {}}
            application/octet-stream: {schema: {}}
        "304": {$ref: "#/components/responses/NotModified"}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /v1/webhook-secret:
    get:
      operationId: getWebhookSecret
      tags: [Jobs]
      summary: The secret that signs this key's webhooks
      responses:
        "200":
          description: The secret.
          content:
            application/json:
              schema:
                type: object
                required: [secret]
                properties:
                  secret: {type: string, description: whsec_ followed by base64.}
        "401": {$ref: "#/components/responses/Unauthorized"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "500": {$ref: "#/components/responses/Internal"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /healthz:
    get:
      operationId: getHealth
      tags: [Service]
      summary: Whether the process is alive
      security: []
      responses:
        "200":
          description: It is.
          content:
            application/json:
              schema: {type: object, required: [status], properties: {status: {type: string}}}
  /readyz:
    get:
      operationId: getReadiness
      tags: [Service]
      summary: Whether the process can serve requests
      security: []
      responses:
        "200":
          description: The status is `ready`, or `degraded` if Redis or storage is full, so that jobs can only be read and removed.
          content:
            application/json:
              schema:
                type: object
                required: [status, checks]
                properties:
                  status: {type: string}
                  checks: {$ref: "#/components/schemas/Checks"}
        "503": {$ref: "#/components/responses/Unavailable"}
  /metrics:
    get:
      operationId: getMetrics
      tags: [Service]
      summary: Prometheus metrics
      security: []
      responses:
        "200":
          description: The metrics of this process.
          content:
            text/plain: {schema: {type: string}}
  /openapi.yaml:
    get:
      operationId: getSpecification
      tags: [Service]
      summary: This specification
      security: []
      responses:
        "200":
          description: The specification.
          content:
            application/yaml: {schema: {type: object}}
        "304": {$ref: "#/components/responses/NotModified"}
  /curves.schema.json:
    get:
      operationId: getCurveSchema
      tags: [Service]
      summary: The JSON Schema of the curve document
      security: []
      responses:
        "200":
          description: The schema.
          content:
            application/schema+json: {schema: {type: object}}
        "304": {$ref: "#/components/responses/NotModified"}
  /:
    get:
      operationId: getPlayground
      tags: [Service]
      summary: The playground
      security: []
      responses:
        "200":
          description: A page for trying the service.
          content:
            text/html: {schema: {type: string}}
  /reference:
    get:
      operationId: getReference
      tags: [Service]
      summary: This specification, for reading
      security: []
      responses:
        "200":
          description: A page.
          content:
            text/html: {schema: {type: string}}
components:
  securitySchemes:
    key: {type: http, scheme: bearer, description: An API key. A service that has none needs none.}
    token:
      type: apiKey
      in: query
      name: token
      description: The token in a job's `links`. It reads that one job until `links_expire_at`.
  parameters:
    ID: {name: id, in: path, required: true, description: The job's id., schema: {type: string}}
    Frame: {name: frame, in: query, description: Which frame of a sequence., schema: {type: integer, minimum: 0, default: 0}}
    IfNoneMatch: {name: If-None-Match, in: header, description: The ETag of a copy that the client has., schema: {type: string}}
    Width:
      name: width
      in: query
      description: Of a PNG, in pixels. Without it, the input's own width, or the greatest allowed if that is less.
      schema: {type: integer, minimum: 1, maximum: 8192}
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: Sending the same key, files, options and metadata again gives the first job, for as long as it is kept.
      schema: {type: string, maxLength: 255}
    Prefer:
      name: Prefer
      in: header
      description: With `wait=N` the answer comes when the job ends or N seconds pass, at most 3600.
      schema: {type: string, example: wait=60}
  headers:
    ETag: {required: true, description: The same with and without gzip., schema: {type: string}}
    Location: {required: true, description: "The job's path, or its URL if the service has a public one.", schema: {type: string}}
    Replayed: {description: Sent if the job is that of an earlier request., schema: {type: boolean}}
    RetryAfter: {required: true, description: Seconds to wait., schema: {type: integer, minimum: 1}}
  responses:
    Job:
      description: The job.
      content:
        application/json: {schema: {$ref: "#/components/schemas/Job"}}
    NotModified: {description: The client's copy is current.}
    Invalid:
      description: A bad option or parameter, or a damaged file. The detail names it.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    Unauthorized:
      description: The key is missing or unknown, or the link has expired.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    Forbidden:
      description: A service with no keys was called by a host name or from a web origin that it does not allow.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    NotFound:
      description: There is no such job or frame, or the job is another key's.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    NoResult:
      description: The job has not succeeded. Retry-After is sent if it still may.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    Ended:
      description: The job has already succeeded or failed.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    NotAcceptable:
      description: Accept allows none of the picture's formats.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    TooSlow:
      description: The upload stalled.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    TooLarge:
      description: The upload is past a limit, which the detail names.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    Unsupported:
      description: The file is of no format that is read.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    KeyReused:
      description: The Idempotency-Key was used with other files or options.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    RateLimited:
      description: The key has made too many submissions.
      headers:
        Retry-After: {$ref: "#/components/headers/RetryAfter"}
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    Internal:
      description: The service is at fault.
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
    Unavailable:
      description: The queue is full, the service is busy, or Redis or storage is down or full.
      headers:
        Retry-After: {$ref: "#/components/headers/RetryAfter"}
      content:
        application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}
  schemas:
    Status: {type: string, enum: [queued, running, succeeded, failed, canceled]}
    FileName: {type: string, description: The name to show for the first file. A raw body has no other.}
    WebhookURL: {type: string, maxLength: 2048, description: An http or https URL to call when the job ends.}
    Metadata:
      type: object
      description: Your own strings, returned in the job and its webhook. At most 8192 bytes as JSON.
      additionalProperties: {type: string}
    MetadataText: {type: string, maxLength: 8192, description: "Metadata as JSON text, for a form or a query."}
    InlineFile:
      description: A data URL, such as `data:image/png;base64,…`, or a curve document.
      oneOf:
        - {type: string}
        - $ref: "#/components/schemas/CurveDocument"
    Options:
      type: object
      description: How closely and by which method curves are fitted. A job shows the defaults that it got. Crisp artwork may exceed the default max_complexity and max_size, but never one that was given.
      properties:
        tolerance:
          description: Stop adding curves at this RMSE. 0 spends the whole max_complexity.
          type: number
          minimum: 0
          maximum: 1
        max_complexity:
          description: The most curve length that the result may have, in longest sides.
          type: number
          minimum: 0
          maximum: 500
        regularization:
          description: The price of curve length. More gives shorter, smoother curves.
          type: number
          minimum: 0
          maximum: 1
        edge_threshold:
          description: Canny threshold for open boundary curves. 0 chooses it from the image.
          type: number
          minimum: 0
          maximum: 1
        optimize:
          description: Place curves in smooth shading. false gives boundary curves only.
          type: boolean
        coloring:
          description: Fit the colours by least squares, or sample them beside each curve.
          type: string
          enum: [fitted, sampled]
        blur:
          description: auto fits a blur along edges that are soft. on also softens interior curves.
          type: string
          enum: [auto, "on", "off"]
        domain:
          description: Fit curves to the colours, or to their gradient.
          type: string
          enum: [color, gradient]
        max_size:
          description: Longest side at which pixels are fitted. Results keep the input's own size.
          type: integer
          minimum: 16
          maximum: 4096
        time_limit:
          description: Seconds after which the best curves so far are the result. 0 is no limit.
          type: number
          minimum: 0
          maximum: 86400
        reuse:
          description: Start each frame of a sequence from the curves of the one before.
          type: boolean
    Submission:
      allOf:
        - type: object
          required: [file]
          properties:
            file:
              description: An image, SVG artwork or a curve document. Several are the frames of a sequence.
              type: array
              minItems: 1
              maxItems: 1000
              items: {type: string, format: binary}
            boundaries: {type: string, format: binary, description: "An object-ID image, an SVG of contour paths, or a glTF 2.0 scene with its camera and its data inside."}
            depth: {type: string, format: binary, description: A depth image.}
            initial: {type: string, format: binary, description: A curve document to start from.}
            file_name: {$ref: "#/components/schemas/FileName"}
            webhook_url: {$ref: "#/components/schemas/WebhookURL"}
            metadata: {$ref: "#/components/schemas/MetadataText"}
        - $ref: "#/components/schemas/Options"
    JSONSubmission:
      description: A JSON body that is itself a curve document is drawn instead.
      allOf:
        - type: object
          required: [file]
          properties:
            file:
              description: One file, or a list of the frames of a sequence.
              oneOf:
                - $ref: "#/components/schemas/InlineFile"
                - {type: array, minItems: 1, maxItems: 1000, items: {$ref: "#/components/schemas/InlineFile"}}
            boundaries: {$ref: "#/components/schemas/InlineFile"}
            depth: {$ref: "#/components/schemas/InlineFile"}
            initial: {$ref: "#/components/schemas/InlineFile"}
            file_name: {$ref: "#/components/schemas/FileName"}
            webhook_url: {$ref: "#/components/schemas/WebhookURL"}
            metadata: {$ref: "#/components/schemas/Metadata"}
        - $ref: "#/components/schemas/Options"
    Job:
      type: object
      required: [id, status, file_name, frames, inputs, options, created_at, attempts, progress, links]
      properties:
        id: {type: string}
        status: {$ref: "#/components/schemas/Status"}
        file_name: {type: string, description: The first file's name. It is the user's text and may be empty.}
        frames: {type: integer, minimum: 1}
        inputs: {type: array, items: {$ref: "#/components/schemas/Input"}}
        options: {$ref: "#/components/schemas/Options"}
        created_at: {type: string, format: date-time}
        started_at: {type: string, format: date-time}
        finished_at: {type: string, format: date-time}
        expires_at: {type: string, format: date-time, description: When the job and its files will be removed.}
        attempts: {type: integer, description: How many times a worker has begun the job.}
        progress: {$ref: "#/components/schemas/Progress"}
        history: {type: array, items: {$ref: "#/components/schemas/Pass"}}
        result: {$ref: "#/components/schemas/Result"}
        error: {$ref: "#/components/schemas/JobError"}
        webhook: {$ref: "#/components/schemas/Webhook"}
        metadata: {$ref: "#/components/schemas/Metadata"}
        links: {$ref: "#/components/schemas/Links"}
        links_expire_at: {type: string, format: date-time, description: When the token in the links stops working.}
    JobPage:
      type: object
      required: [jobs]
      properties:
        jobs: {type: array, items: {$ref: "#/components/schemas/Job"}}
        next_cursor: {type: string, description: Absent on the last page.}
    Input:
      type: object
      required: [role, name, bytes, media_type]
      properties:
        role: {type: string, enum: [file, boundaries, depth, initial]}
        name: {type: string}
        bytes: {type: integer}
        media_type: {type: string, description: As told from the content.}
        pixels: {type: integer}
    Progress:
      type: object
      required: [fraction, stage, frame, pass, rmse, complexity]
      properties:
        fraction: {type: number, minimum: 0, maximum: 1, description: Of the whole job.}
        stage: {type: string}
        frame: {type: integer}
        pass: {type: integer}
        rmse: {type: number, description: The latest estimate for this frame. It is 0 before the first.}
        complexity: {type: number}
        components: {$ref: "#/components/schemas/Components"}
    Pass:
      type: object
      description: The fit at the end of one pass. The last entry of a history has the final figures.
      required: [frame, pass, rmse, complexity, seconds]
      properties:
        frame: {type: integer}
        pass: {type: integer}
        rmse: {type: number}
        complexity: {type: number}
        components: {$ref: "#/components/schemas/Components"}
        seconds: {type: number, description: Since the job began to run.}
    Sketch:
      type: object
      description: The curves of a running job as thinned polylines on a canvas of the input's size.
      required: [frame, width, height, strokes]
      properties:
        frame: {type: integer}
        width: {type: number}
        height: {type: number}
        strokes:
          type: array
          items:
            type: object
            required: [kind, points]
            properties:
              kind: {$ref: "#/components/schemas/CurveKind"}
              points: {$ref: "#/components/schemas/NumberLists"}
    Result:
      type: object
      description: For a sequence, the RMSE is over all frames, and complexity, curves and components are the greatest of any.
      required: [rmse, complexity, curves, seconds, stop_reason, warnings, frames]
      properties:
        rmse: {type: number, description: The error from 0 to 1 of the document as written.}
        complexity: {type: number, description: The length of the curves over the image's longest side.}
        curves: {type: integer}
        components: {$ref: "#/components/schemas/Components"}
        seconds: {type: number}
        stop_reason: {$ref: "#/components/schemas/StopReason"}
        warnings: {type: array, items: {type: string}, description: Whatever in the input was left out or changed.}
        frames: {type: array, items: {$ref: "#/components/schemas/FrameResult"}}
    FrameResult:
      type: object
      required: [rmse, complexity, curves, seconds, stop_reason, warnings, width, height]
      properties:
        rmse: {type: number}
        complexity: {type: number}
        curves: {type: integer}
        components: {$ref: "#/components/schemas/Components"}
        seconds: {type: number}
        stop_reason: {$ref: "#/components/schemas/StopReason"}
        warnings: {type: array, items: {type: string}}
        width: {type: number}
        height: {type: number}
    Components:
      type: integer
      minimum: 0
      description: |
        How many connected components the boundary curves cut the picture into. It is 0 until that is known, and
        in jobs from a version that did not count them.
    StopReason: {type: string, enum: [tolerance, max_complexity, time_limit, converged]}
    JobError:
      type: object
      required: [code, title, detail]
      properties:
        code: {type: string, enum: [invalid, unsupported, too_large, crashed, timeout, internal]}
        title: {type: string}
        detail: {type: string}
    Webhook:
      type: object
      required: [url, status, attempts]
      properties:
        url: {type: string}
        status: {type: string, enum: [pending, delivered, failed]}
        attempts: {type: integer}
        last_error: {type: string}
    WebhookEvent:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [job.succeeded, job.failed, job.canceled]}
        timestamp: {type: string, format: date-time}
        data: {$ref: "#/components/schemas/Job"}
    Links:
      type: object
      description: |
        Paths from the root of the service, or whole URLs if it has a public one. Those of the results appear
        when the job has succeeded. With API
        keys each holds a token, so that it works in an `<img>` or an `EventSource`; `frame` and `width` may be added.
      required: [self, events, input]
      properties:
        self: {type: string}
        events: {type: string}
        input: {type: string}
        result_svg: {type: string}
        result_pdf: {type: string}
        curves_json: {type: string}
        curves_svg: {type: string}
        curves_xml: {type: string}
        render_png: {type: string}
        error_png: {type: string}
    CurveKind: {type: string, enum: [frame, boundary, interior]}
    NumberLists: {type: array, items: {type: array, items: {type: number}}}
    CurveDocument:
      type: object
      description: In outline. /curves.schema.json has the whole of it.
      required: [format, version, width, height, curves]
      additionalProperties: true
      properties:
        format: {type: string, enum: [diffusion-curves]}
        version: {type: integer}
        width: {type: number}
        height: {type: number}
        curves:
          type: array
          items:
            type: object
            required: [points, left]
            additionalProperties: true
            properties:
              id: {type: string}
              kind: {$ref: "#/components/schemas/CurveKind"}
              points: {$ref: "#/components/schemas/NumberLists"}
              left: {$ref: "#/components/schemas/NumberLists"}
              right: {$ref: "#/components/schemas/NumberLists"}
              blur: {$ref: "#/components/schemas/NumberLists"}
    Checks:
      type: object
      description: For Redis and for storage, "ok" or what is wrong.
      required: [redis, storage]
      properties:
        redis: {type: string}
        storage: {type: string}
    Problem:
      type: object
      required: [type, code, title, status, detail]
      properties:
        type: {type: string}
        code:
          type: string
          description: The cause, for programs.
          enum: [invalid, unsupported, too_large, too_slow, unauthorized, forbidden, not_found, method_not_allowed, not_acceptable,
            not_ready, no_result, ended, idempotency_key_reused, rate_limited, queue_full, busy, unavailable,
            crashed, timeout, internal]
        title: {type: string}
        status: {type: integer}
        detail: {type: string, description: The cause in words fit to show to the user.}
        request_id: {type: string, description: Finds the request in the service's log.}
        checks: {$ref: "#/components/schemas/Checks"}
