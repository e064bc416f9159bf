# The recipe that `npm start` bakes. Paths are relative to this file; docs/recipes.md explains every key.
version: 1
rules:
  - input: textures/*_albedo.png
    preset: color
    wrap: true
    output: baked/{name}.ktx2

  # {name} in an input stands for a part of the file's name: rock_height.png gives "rock".
  - input: textures/{name}_height.png
    preset: normal
    wrap: true
    steps:
      - heightToNormal: 0.02
    output: baked/{name}_normal.ktx2

  - inputs:
      ao: textures/{name}_ao.png
      roughness: textures/{name}_roughness.png
      metallic: textures/{name}_metallic.png
    preset: data
    wrap: true
    steps:
      - pack: { r: ao, g: roughness, b: metallic }
      - resize: { maxSize: 256 }
    output: baked/{name}_orm.ktx2

  - input: textures/leaves.png
    preset: cutout
    outputs:
      - path: baked/{name}.ktx2
      - path: baked/{name}_preview.webp
        steps:
          - resize: 128x128
        export: { quality: 85 }
