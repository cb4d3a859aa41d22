# The schemas Totals and Facts, and the routes of single analyses, are added from the analyses' descriptions.
openapi: 3.0.3
info:
  title: Tidegraph
  version: "1"
  description: Every answer describes one version of the graph. Later releases may add fields.
security: [{}, {token: []}]
paths:
  /healthz:
    get:
      summary: Readiness. Needs no token.
      responses:
        "200":
          description: The graph is loaded and the workers have it.
          content: {application/json: {schema: {type: object, required: [ready], properties: {ready: {type: boolean}}}}}
        default: {$ref: "#/components/responses/Error"}
  /metrics:
    get:
      summary: Prometheus metrics.
      responses:
        "200": {description: The text format., content: {text/plain: {}}}
        default: {$ref: "#/components/responses/Error"}
  /api/status:
    get:
      summary: The fields of summary.json, with the progress.
      responses:
        "200":
          description: The present state.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Stamp"
                  - $ref: "#/components/schemas/Totals"
                  - type: object
                    required: [directed, vertices, edges, phase, paused, progress, writable, files, workers]
                    properties:
                      directed: {type: boolean}
                      vertices: {type: integer}
                      edges: {type: integer}
                      phase: {type: string, enum: [closeness, paused, idle]}
                      paused: {type: boolean}
                      writable: {type: boolean, description: Whether batches may be posted.}
                      files: {type: array, items: {type: string}}
                      captions:
                        description: The fields of the analyses that the status page shows.
                        type: array
                        items:
                          type: object
                          required: [analysis, field, label, of]
                          properties: {analysis: {type: string}, field: {type: string}, label: {type: string}, of: {type: string, enum: [version, vertex]}}
                      progress:
                        type: object
                        required: [targets_done, targets, seconds_left]
                        properties: {targets_done: {type: integer}, targets: {type: integer}, seconds_left: {type: number, nullable: true}}
                      workers:
                        type: array
                        items:
                          type: object
                          required: [pid, host, state]
                          properties: {pid: {type: integer}, host: {type: string}, state: {type: string, enum: [working, paused, idle, lost]}}
        default: {$ref: "#/components/responses/Error"}
  /api/schema:
    get:
      summary: The tables of every analysis that this build has, and where its text stands for vertices.
      responses:
        "200":
          description: What `coordinator schema` prints.
          content:
            application/json:
              schema:
                type: object
                required: [tables, vertex_keys, flags]
                properties:
                  tables:
                    type: array
                    items:
                      type: object
                      required: [name, columns]
                      properties: {name: {type: string}, columns: {type: object, additionalProperties: {type: string, enum: [number, integer, boolean, vertex]}}}
                  vertex_keys: {type: array, items: {type: string}}
                  flags:
                    type: object
                    additionalProperties:
                      type: object
                      required: [vertices, file, repeatable]
                      properties: {vertices: {type: boolean}, file: {type: boolean}, repeatable: {type: boolean}}
        default: {$ref: "#/components/responses/Error"}
  /api/timeline:
    get:
      summary: The last lines of timeline.jsonl, at most 1,000.
      parameters: [{name: last, in: query, schema: {type: integer, minimum: 1}}]
      responses:
        "200":
          description: Oldest first.
          content: {application/json: {schema: {type: array, items: {allOf: [{$ref: "#/components/schemas/Totals"}, {type: object, required: [version, vertices, edges, seconds]}]}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/events:
    get:
      summary: Server-sent events. An event named "version" has a line of the timeline with its changes, and one named "reset" says that some events are no longer held.
      parameters: [{name: Last-Event-ID, in: header, description: The last version that the client has had., schema: {type: integer, minimum: 0}}]
      responses:
        "200": {description: A stream that does not end., content: {text/event-stream: {}}}
        default: {$ref: "#/components/responses/Error"}
  /api/closeness:
    get:
      summary: The most central vertices.
      parameters: [{name: top, in: query, schema: {type: integer, minimum: 1, default: 10}}]
      responses:
        "200":
          description: Highest first. The error is the 95% half-width, and 0 when exact.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Stamp"
                  - type: object
                    required: [top]
                    properties:
                      top:
                        type: array
                        items:
                          type: object
                          required: [vertex, closeness, error, harmonic, reached]
                          properties: {vertex: {type: string}, closeness: {type: number}, error: {type: number}, harmonic: {type: number}, reached: {type: integer}}
        default: {$ref: "#/components/responses/Error"}
  /api/vertex:
    get:
      summary: Every analysis' result for one vertex.
      parameters: [{name: id, in: query, required: true, schema: {type: string}}]
      responses:
        "200":
          description: An analysis that is off has no field.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Stamp"
                  - $ref: "#/components/schemas/Facts"
                  - type: object
                    required: [vertex, degree]
                    properties:
                      vertex: {type: string}
                      degree: {type: integer, description: Arcs that leave it.}
        default: {$ref: "#/components/responses/Error"}
  /api/drawing:
    get:
      summary: The graph, or a part of it, laid out in the unit square with y upwards.
      parameters: [{name: around, in: query, description: Show the surroundings of this vertex., schema: {type: string}}]
      responses:
        "200":
          description: The lists from names to errors have an entry for each vertex that is drawn. The lists of an analysis that is off are absent.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Stamp"
                  - type: object
                    required: [part, vertices, directed, from_file, names, x, "y", degrees, edges]
                    properties:
                      part: {type: string, enum: [whole, central, connected, surroundings]}
                      vertices: {type: integer, description: Those of the whole graph.}
                      directed: {type: boolean}
                      from_file: {type: boolean, description: Whether the places are the file's own coordinates.}
                      names: {type: array, items: {type: string}}
                      x: {type: array, items: {type: number}}
                      "y": {type: array, items: {type: number}}
                      degrees: {type: array, items: {type: integer}}
                      closeness: {type: array, items: {type: number}}
                      errors: {type: array, items: {type: number}}
                      edges: {type: array, description: Pairs of positions in names., items: {type: array, items: {type: integer}}}
                      cut_vertices: {type: array, description: Positions in names., items: {type: integer}}
                      bridges: {type: array, description: Positions in edges., items: {type: integer}}
        default: {$ref: "#/components/responses/Error"}
  /api/distance:
    get:
      summary: A shortest path.
      parameters:
        - {name: from, in: query, required: true, schema: {type: string}}
        - {name: to, in: query, required: true, schema: {type: string}}
      responses:
        "200":
          description: Without a path, distance is null and path is empty.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Stamp"
                  - {type: object, required: [distance, path], properties: {distance: {type: number, nullable: true}, path: {type: array, items: {type: string}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/results/{file}:
    get:
      summary: One of the files that /api/status lists, as of now.
      parameters:
        - {name: file, in: path, required: true, schema: {type: string}}
        - {name: raw_names, in: query, description: Put no apostrophe before names that a spreadsheet would run as formulas., schema: {type: boolean}}
      responses:
        "200":
          description: The file.
          headers:
            Tidegraph-Version: {required: true, schema: {type: integer}}
            Tidegraph-Closeness-Version: {schema: {type: integer}}
            Tidegraph-Exact: {required: true, schema: {type: boolean}}
          content: {text/csv: {}, application/json: {}, application/x-ndjson: {}}
        default: {$ref: "#/components/responses/Error"}
  /api/batches:
    post:
      summary: Apply one batch of the change stream.
      parameters:
        - {name: wait, in: query, description: Also wait until closeness is exact., schema: {type: string, enum: [exact]}}
        - {name: Idempotency-Key, in: header, description: Makes a retry safe., schema: {type: string, maxLength: 255}}
      requestBody: {content: {text/plain: {schema: {type: string}, example: "+ a b 2.5\n- b c\n"}}}
      responses:
        "200":
          description: The batch is durable and applied.
          content: {application/json: {schema: {type: object, required: [version], properties: {version: {type: integer}}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/pause:
    post:
      summary: Suspend closeness. Batches and queries go on.
      responses: {"200": {$ref: "#/components/responses/Paused"}, default: {$ref: "#/components/responses/Error"}}
  /api/resume:
    post:
      summary: Continue closeness.
      responses: {"200": {$ref: "#/components/responses/Paused"}, default: {$ref: "#/components/responses/Error"}}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  schemas:
    Stamp: {type: object, required: [version, exact], properties: {version: {type: integer}, exact: {type: boolean}, closeness_version: {type: integer, description: The version that the scores describe.}}}
  responses:
    Paused:
      description: Every worker has obeyed.
      content: {application/json: {schema: {type: object, required: [paused], properties: {paused: {type: boolean}}}}}
    Error:
      description: What went wrong, with the line of a bad batch, the phase of the start, or the version of a batch whose wait failed.
      content: {application/json: {schema: {type: object, required: [error], properties: {error: {type: string}, line: {type: integer}, phase: {type: string}, version: {type: integer}}}}}
